/** Whether `sql` may be naming the table. It errs towards yes. */
export function mentions(sql: string, table: string): boolean {
  const [text, name] = [sql.toLowerCase().replaceAll('""', '"'), table.toLowerCase()];
  return /^\w+$/.test(name) ? new RegExp(`\\b${name}\\b`).test(text) : text.includes(name);
}
