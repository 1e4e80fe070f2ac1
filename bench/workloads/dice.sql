-- For DuckDB, which makes the workloads' tables. Each value depends only on a row number and the name of a die.
CREATE MACRO roll(n, die, sides) AS (hash(die || n) % sides::UBIGINT)::BIGINT;
CREATE MACRO fraction(n, die) AS roll(n, die, 1e9) / 1e9;
-- Low numbers come up more often, the more so the steeper it is.
CREATE MACRO loaded(n, die, sides, steepness) AS floor(sides * fraction(n, die) ** steepness)::BIGINT;
CREATE MACRO one_of(n, die, choices) AS choices[1 + roll(n, die, len(choices))];
CREATE MACRO long_key(n, die) AS (hash(die || n)::HUGEINT - 9223372036854775808)::BIGINT;
CREATE MACRO text_key(n, die) AS md5(die || n)::UUID::TEXT;
CREATE MACRO instant(n, die, days) AS TIMESTAMP '2025-01-01' + to_microseconds(roll(n, die, days * 86400e6));
