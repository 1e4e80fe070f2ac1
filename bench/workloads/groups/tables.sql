-- Groupings and joins by few and by many keys, as text and as numbers, in the style of the H2O benchmark.
CREATE TABLE fact AS
SELECT 'r' || roll(n, 'region', 100) AS region, 'c' || roll(n, 'class', 100) AS class,
  'item' || lpad(item::TEXT, 9, '0') AS item, roll(n, 'a', 100)::INTEGER AS a, roll(n, 'b', 100)::INTEGER AS b,
  item::INTEGER AS item_number, n::INTEGER AS serial, 'row' || (n * 7919 % scaled(5000000)) AS label,
  (1 + roll(n, 'x', 5))::INTEGER AS x, (1 + roll(n, 'y', 15))::INTEGER AS y, round(100 * fraction(n, 'z'), 6) AS z
FROM (SELECT n, roll(n, 'item', scaled(100000)) AS item FROM range(scaled(5000000)) r(n)) drawn;

CREATE TABLE catalog AS
SELECT 'item' || lpad((n + scaled(10000))::TEXT, 9, '0') AS item, round(fraction(n, 'weight'), 6) AS weight
FROM range(scaled(100000)) r(n);

CREATE TABLE twin AS
SELECT 'row' || (n * 104729 % scaled(5000000) + scaled(500000)) AS label, roll(n, 'a2', 100)::INTEGER AS a,
  roll(n, 'other', scaled(100000))::INTEGER AS item_number, round(fraction(n, 'w'), 6) AS w
FROM range(scaled(5000000)) r(n);
