/** SQL text as a tree whose nodes know how they may be simplified without making the answer depend on chance. */

export type Sql = string | SqlNode;

interface SqlNode {
  readonly parts: readonly Sql[];
  /** A node may be replaced by a descendant of the same role. */
  readonly role?: string;
  /** What else it may be replaced by. */
  readonly fallbacks?: readonly string[];
}

export function sql(template: TemplateStringsArray, ...parts: (Sql | number)[]): Sql {
  const pieces = parts.map((part) => (typeof part === 'number' ? String(part) : part));
  return { parts: template.flatMap((piece, i) => [piece.replace(/\s+/g, ' '), pieces[i] ?? '']) };
}

export function list(items: readonly Sql[], separator = ', '): Sql {
  return { parts: items.flatMap((item, i) => (i > 0 ? [separator, item] : [item])) };
}

export function withRole(role: string, part: Sql, fallbacks: readonly string[] = []): Sql {
  return { parts: [part], role, fallbacks };
}

/** A part that shrinking may leave out. */
export function optional(part: Sql): Sql {
  return { parts: [part], fallbacks: [''] };
}

/** A list of which shrinking may leave out any item but the first. */
export function shrinkableList([first, ...rest]: readonly Sql[], separator = ', '): Sql {
  return { parts: [first, ...rest.map((item) => optional({ parts: [separator, item] }))] };
}

export function textOf(part: Sql): string {
  return typeof part === 'string' ? part : part.parts.map(textOf).join('');
}

/** A copy of `part` that reads from another table alias. */
export function realias(part: Sql, from: string, to: string): Sql {
  if (typeof part === 'string') return part.replace(new RegExp(`\\b${from}\\b`, 'g'), to);
  return { ...part, parts: part.parts.map((child) => realias(child, from, to)) };
}

export function hasRole(root: Sql, role: string): boolean {
  return nodesOf(root).some((node) => node.role === role);
}

function nodesOf(part: Sql): SqlNode[] {
  return typeof part === 'string' ? [] : [part, ...part.parts.flatMap(nodesOf)];
}

/** Every shorter statement that is one replacement away, largest parts first. PostgreSQL weeds out the invalid. */
export function simplerSql(root: Sql): (() => Sql)[] {
  return [...new Set(nodesOf(root))].flatMap((node) => {
    const { length } = textOf(node);
    const heirs = node.role ? nodesOf(node).filter(({ role }) => role === node.role) : [];
    return [...(node.fallbacks ?? []), ...new Set(heirs)]
      .filter((replacement) => textOf(replacement).length < length)
      .map((replacement) => () => replace(root, node, replacement));
  });
}

/** A node that stands in several places, as a grouping key does, is replaced in all, and the rest stay shared. */
function replace(root: Sql, target: SqlNode, replacement: Sql): Sql {
  const copies = new Map<Sql, Sql>();
  const copy = (part: Sql): Sql => {
    if (typeof part === 'string') return part;
    if (!copies.has(part))
      copies.set(part, part === target ? copy(replacement) : { ...part, parts: part.parts.map(copy) });
    return copies.get(part) as Sql;
  };
  return copy(root);
}
