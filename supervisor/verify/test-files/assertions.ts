/** What an assertion says, judged from its text as `TestCase` keeps it: on one line, with double quotes and no spaces. */

const STRING = /"(?:[^"\\]|\\.)*"/g;
const VALUE = /"(?:[^"\\]|\\.)*"|-?(?<![a-zA-Z_])\d[\d._]*|[tT]rue|[fF]alse|null|None/g;
const LOOSE =
  /toBe(?:Truthy|Falsy|Defined|Greater|Less|InstanceOf|TypeOf|CloseTo)|toContain|toMatch\(|toHaveProperty|\.not\.|[nN]ot(?:Strict|Deep)*Equal|assert_ne|expect\.any|typeof|isinstance|isnotNone|assertIsNotNone|approx\(|AlmostEqual|(?<![-=<>])[<>]=?[-\d]|!==?|is_(?:ok|some)\(|t\.(?:truthy|not)\(/;
const EXACT =
  /==|[eE]qual|\.to[A-Z]|[tT]hrows|[rR]aises|rejects|_eq!|t\.(?:is|same|true|false)\(|[sS]napshot|[iI]s(?:None|True|False)|assert(?:True|False|\(not)/;
/** The assertion's own function, and what is read from a value that stands there. */
const NO_SUBJECT = /^[\w.!]+\(|(?<=[)\]])(?:\.\w+)+|\b(?:[tT]rue|[fF]alse|null|None|undefined)\b/g;
const ONLY_EXISTS =
  /^[\w.]*\(?(typeof[\w.]+(,|===?|\)\.to\w+\()"function"|callable\([\w.]+\)|hasattr\([\w.]+,"\w+"\))\)*$|^(assert(\.ok|IsNotNone)?\(?|t\.(ok|truthy)\()[\w.]+\)?$|^expect\([\w.]+\)\.toBe(Defined|Truthy|InstanceOf\(Function|TypeOf\("function")\(?\)$/;

/** It compares a value with itself, or has nothing but constants. */
export function cannotFail(assertion: string): boolean {
  if (/\|\|true\b|orTrue\)$/.test(assertion)) return true;
  if (/^[\w.!]+\((.{1,200}?)(?:,|===?|\)\.to\w+\()\1\)*$/.test(assertion)) return true;

  const isComparison =
    /^(assert|expect|t\.(is|ok|true|truthy|equal)\()/.test(assertion) &&
    !/^[\w.]*(fail|[aA]ssertions|plan)\(|^assert!?\(?[fF]alse/.test(assertion);
  return isComparison && !/[a-zA-Z_$]/.test(assertion.replace(STRING, '').replace(NO_SUBJECT, ''));
}

/** It holds for any value under that name. */
export const onlyAssertsExistence = (assertion: string): boolean => ONLY_EXISTS.test(assertion);

/** 0 if it cannot fail, 2 if it pins a value, and 1 in between. */
export function strengthOf(assertion: string): number {
  if (cannotFail(assertion)) return 0;
  return EXACT.test(assertion) && !LOOSE.test(assertion.replace(STRING, '')) ? 2 : 1;
}

export const valuesOf = (assertion: string): string => (assertion.match(VALUE) ?? []).join();

/** The assertion up to its last value, which is usually the expected one. */
export const subjectOf = (assertion: string): string =>
  assertion.slice(0, [...assertion.matchAll(VALUE)].at(-1)?.index);
