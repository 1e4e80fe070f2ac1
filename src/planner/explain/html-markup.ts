/** HTML that is safe to emit. Only `html` makes it, so a name or a literal from a query always stays text. */
class Markup {
  constructor(readonly source: string) {}
}

export type { Markup };

type Content = Markup | string | number | readonly Content[];

export function html(template: TemplateStringsArray, ...contents: Content[]): Markup {
  return new Markup(template.reduce((source, part, i) => source + sourceOf(contents[i - 1]) + part));
}

function sourceOf(content: Content): string {
  if (content instanceof Markup) return content.source;
  if (typeof content === 'number') return String(Math.round(content * 100) / 100);
  if (typeof content === 'string') return content.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
  return content.map(sourceOf).join('');
}
