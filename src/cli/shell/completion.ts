const KEYWORDS = `SELECT DISTINCT FROM WHERE GROUP HAVING ORDER LIMIT OFFSET JOIN LEFT RIGHT FULL CROSS LATERAL USING
  UNION INTERSECT EXCEPT EXISTS BETWEEN LIKE CASE WHEN THEN ELSE NULL WITH RECURSIVE OVER PARTITION FILTER VALUES
  CREATE TABLE VIEW INSERT INTO DROP EXPLAIN ANALYZE`.split(/\s+/);

/** The words that could finish the last word of `line`, and that word, as readline wants them. */
export function complete(line: string, names: readonly string[]): [string[], string] {
  const word = /(^\\|")?[\p{L}\d_]*$/u.exec(line)?.[0] ?? '';
  if (word === '') return [[], word];
  const keywords = word === word.toLowerCase() ? KEYWORDS.map((keyword) => keyword.toLowerCase()) : KEYWORDS;
  const spellings = names.map((name) =>
    word.startsWith('"') || !/^\\?[\p{L}_][\p{L}\d_]*$/u.test(name) ? quoted(name) : name,
  );
  const matches = [...spellings, ...keywords].filter((name) => name.toLowerCase().startsWith(word.toLowerCase()));
  return [[...new Set(matches)].sort(), word];
}

function quoted(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}
