import { keepingLatest, type Token, tokenizer } from './tokens.js';

export interface DateToken extends Token {
  /** The prefix FM or TM: no padding. */
  readonly isTight?: boolean;
  /** The suffix TH or th, as written. */
  readonly ordinal?: string;
}

const KEYWORDS = `
  HH HH12 HH24 MI SS MS US FF1 FF2 FF3 FF4 FF5 FF6 SSSS SSSSS AM PM A.M. P.M. Y,YYY YYYY YYY YY Y IYYY IYY IY I
  BC AD B.C. A.D. MONTH MON MM DAY DY DDD IDDD DD D ID W WW IW CC J Q RM TZ TZH TZM OF FM TM TH FX`;

const tokenize = tokenizer(KEYWORDS.trim().split(/\s+/));

const isPrefix = (token: Token | undefined): boolean => token?.keyword === 'FM' || token?.keyword === 'TM';
const isField = (token: Token | undefined): boolean =>
  token?.keyword !== undefined && token.keyword !== 'TH' && !isPrefix(token);

export const dateTemplate: (template: string) => DateToken[] = keepingLatest((template) =>
  tokenize(template).flatMap((token, i, tokens): DateToken[] => {
    if (token.keyword === 'TH') return isField(tokens[i - 1]) ? [] : [{ written: token.written }];
    if (isPrefix(token) || token.keyword === 'FX') return [];
    const ordinal = tokens[i + 1]?.keyword === 'TH' ? tokens[i + 1].written : undefined;
    return [{ ...token, isTight: isPrefix(tokens[i - 1]), ordinal }];
  }),
);
