/** Finds where statements end, in text that may stop in the middle of a string or a comment. */

const TOKEN_FORMS = {
  lineComment: /--[^\n]*/,
  blockCommentStart: /\/\*/,
  escapedString: /[eE]'(?:[^'\\]|\\.|'')*(?:'|\\?$)/,
  string: /'[^']*'?/,
  quotedName: /"[^"]*"?/,
  dollarString: /(\$(?:[\p{L}_][\p{L}\d_]*)?\$).*?(?:\1|$)/u,
  word: /[\p{L}\d_][\p{L}\d_$]*/u,
  other: /\s+|./,
};
const TOKEN = new RegExp(
  Object.values(TOKEN_FORMS)
    .map(({ source }) => source)
    .join('|'),
  'suy',
);

function* tokensOf(text: string): Iterable<string> {
  for (let start = 0; start < text.length; ) {
    TOKEN.lastIndex = start;
    const [token] = TOKEN.exec(text) as RegExpExecArray;
    const end = token === '/*' ? commentEnd(text, start) : start + token.length;
    yield text.slice(start, end);
    start = end;
  }
}

/** Block comments nest. */
function commentEnd(text: string, start: number): number {
  let depth = 0;
  for (const mark of text.slice(start).matchAll(/\/\*|\*\//g)) {
    depth += mark[0] === '/*' ? 1 : -1;
    if (depth === 0) return start + mark.index + 2;
  }
  return Infinity;
}

function isBlank(token: string): boolean {
  return /^(\s|--)/.test(token) || (token.startsWith('/*') && commentEnd(token, 0) !== Infinity);
}

/** The statements that a semicolon has ended, and what has begun after them. */
export function splitStatements(text: string): { complete: string[]; rest: string } {
  const complete: string[] = [];
  let rest = '';
  for (const token of tokensOf(text)) {
    if (token !== ';') rest += rest === '' && isBlank(token) ? '' : token;
    else if (rest !== '') complete.push(rest);
    if (token === ';') rest = '';
  }
  return { complete, rest };
}

/** The same statement, with line breaks only where they are inside quotes. */
export function onOneLine(statement: string): string {
  return Array.from(tokensOf(statement), (token) => (isBlank(token) ? ' ' : token))
    .filter((token, i, tokens) => token !== ' ' || tokens[i - 1] !== ' ')
    .join('')
    .trim();
}
