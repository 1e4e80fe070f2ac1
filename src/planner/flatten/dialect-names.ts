export const DIALECTS = ['postgres', 'duckdb', 'spark'] as const;
export type DialectName = (typeof DIALECTS)[number];
