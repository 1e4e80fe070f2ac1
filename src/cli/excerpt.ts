import { printable } from './text.js';
import { widthOf } from './width.js';

/** The line of `sql` that holds `position`, cut to `width`, and a caret under that place. */
export function pointAt(sql: string, position: number, width: number): string[] {
  // An error at the end of the input points just after its last word.
  const characters = [...sql.trimEnd().replaceAll('\t', ' ')];
  const linesBefore = characters
    .slice(0, position - 1)
    .join('')
    .split('\n');
  const gutter = `  ${linesBefore.length} | `;
  const room = Math.max(20, width - gutter.length - 2);

  const lead = [...printable(linesBefore[linesBefore.length - 1])];
  const rest = [
    ...printable(
      characters
        .slice(position - 1)
        .join('')
        .split(/\r?\n/)[0],
    ),
  ];
  const leadRoom = Math.max(room >> 1, room - rest.length);
  const before = lead.length > leadRoom ? `…${lead.slice(-leadRoom).join('')}` : lead.join('');
  const restRoom = room - Math.min(lead.length, leadRoom);
  const after = rest.length > restRoom ? `${rest.slice(0, restRoom).join('')}…` : rest.join('');
  return [gutter + before + after, `${'| '.padStart(gutter.length)}${' '.repeat(widthOf(before))}^`];
}
