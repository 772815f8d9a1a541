import { sameName } from '../../state/files/fields.js';
import { type Finding, SEVERITIES } from '../../state/review/findings.js';
import { covers, type Scope } from '../../state/review/grants.js';
import { pattern } from './pattern.js';

export type DeferralIntent = { kind: 'pin' } | { kind: 'grant'; scope: Scope };

const DEFER = `(?:defer(?:ring)?|skip(?:ping)?|postpone|dismiss|ignore|won'?t[ -]?fix|punt(?: on)?|park|shelve|put off|hold off on|waive)`;
const LATER = `(?:(?:for|until|till|to) (?:later|now|next \\w+|another \\w+|(?:a|the) (?:later|next|follow-?up) ?\\w*|tomorrow|\\w+day)|as[ -]is|alone|unfixed)`;
const FIX = '(?:fix|address|resolve|handle)';
/** Words that may stand before an order without changing it. */
const LEAD = `^(?:(?:ok(?:ay)?|yes|yeah|yep|sure|fine|alright|right|so|then|now|and|but|just|please|actually|also|
  let'?s|let us|go ahead and|feel free to|you (?:can|may)|we (?:can|will|should)|we'll|i(?:'d like| want)(?: you)? to|
  (?:it'?s |it is )?(?:ok(?:ay)?|fine) to|safely|simply) )*`;
const TRAIL = / (?:please|thanks|thank you|too|as well|this time|today|instead|first)$/;

const PINS = [
  pattern(`${LEAD}(?:no )?${FIX} (?:absolutely )?(?:everything|them all|it all|all|every (?:one|finding|issue|single \\w+))
    (?: of (?:them|it|these|those))?(?: (?:of )?(?:the|these|those))?(?: (?:\\d+|open|remaining|review))?(?: (?:findings|issues|problems))?
    (?: (?:now|properly|anyway|(?:in|from) the (?:review|audit)|(?:you|the review|it) found))?$`),
  pattern(
    `(?:${LEAD}(?:no|zero)|\\b(?:with no|without(?: any)?)(?= (?:defer|tech))) (?:more )?(?:deferrals?|deferring|skipping(?= *$)|tech(?:nical)? debt)(?: (?:allowed|at all|here|on this\\b.*))?$`,
  ),
  pattern(`\\b(?:don'?t|do not|never) (?:want|leave|accept|add) (?:any |more )?(?:tech(?:nical)? debt|deferrals)\\b`),
  pattern(
    `${LEAD}(?:${DEFER} (?:nothing|none)|leave nothing|nothing (?:gets|is|should be|may be) (?:deferred|skipped))\\b`,
  ),
  pattern(`\\b(?:everything|all (?:the )?findings) (?:must|needs? to|has to|have to|should) be fixed$`),
];
const NEGATED = pattern(`\\b(?:don'?t|do not|never|stop|(?:must|may|should|can) ?not|can'?t|mustn'?t|shouldn'?t)
  (?: (?:want(?: you)? to|you|ever|just|dare))* (${DEFER})(?: (.+))?$`);
const SHIP = pattern(`${LEAD}(?:ship|merge|release)(?: (?:it|this|that))? as[ -](?:it )?is$`);
const DEFERRALS = [
  pattern(`${LEAD}(?<verb>${DEFER}) (?<what>.+?)(?: ${LATER})?$`),
  pattern(`${LEAD}(?:leave|save|keep|push) (?<what>.+?) ${LATER}$`),
  pattern(`${LEAD}mark (?<what>.+?) (?:as )?(?:deferred|won'?t[ -]?fix|skipped|dismissed)$`),
  pattern(`${LEAD}(?:don'?t|do not|no need to) (?:fix|bother with|worry about) (?<what>.+?)(?: ${LATER}| now| yet)?$`),
  pattern(`${LEAD}(?<what>.+?) (?:can wait|(?:can|may) be (?:deferred|skipped|postponed))(?: ${LATER})?$`),
];
const ONLY = [
  pattern(`${LEAD}${FIX} (?<what>.+) only$`),
  pattern(`${LEAD}(?:(?:only|just) ${FIX}(?! [a-z]*-?\\d)|only ${FIX}|${FIX} (?:only|just)) (?<what>.+)$`),
];
const FIXES = pattern(`${LEAD}${FIX} (?<what>.+)$`);
const RETRACTION = /^(?:actually |wait )*(?:no|never ?mind|scratch that|don'?t|do not|i meant?\b.*)$/;
const HOLDS_BACK = pattern(
  `(?:${LEAD}(?:${FIX}|not|keep|except(?: for)?)|^but) (?<what>.+?)(?: (?:open|now|anyway))?$`,
);

const RANKS: readonly string[] = SEVERITIES;
const FILLER =
  /^(?:the|these|those|both|and|or|&|of|all|any|only|just|ones?|findings?|issues?|items?|stuff|severity|priority|level|open|two|three)$/;
const ID_SHAPE = /^(?:f-?\d+|(?:finding|sec|arch|logic|perf|audit|rev)[-_]?\d+)$/;

/**
 * What a typed prompt says about deferring findings. An order must open its clause and name findings and nothing else,
 * so talk about deferring grants nothing. Of a grant and a pin, the later stands.
 */
export function deferralIntent(prompt: string, findings: readonly Finding[]): DeferralIntent | undefined {
  const reader = new Reader(prompt, findings);
  let intent: DeferralIntent | undefined;
  let toFix: Scope = {};
  for (const clause of clauses(prompt, reader)) {
    const fixed = reader.scope(FIXES.exec(clause)?.groups?.what);
    if (fixed) toFix = merge(toFix, fixed);
    const granted = reader.grant(clause, toFix);
    const heldBack = reader.scope(HOLDS_BACK.exec(clause)?.groups?.what);
    if (reader.isPin(clause)) {
      // "Skip F1, but don't defer F2" holds F2 back; it does not cancel the rest.
      const held = reader.scope(NEGATED.exec(clause)?.[2]);
      intent = (intent?.kind === 'grant' && held && narrow(intent.scope, held)) || { kind: 'pin' };
    } else if (granted) {
      intent = { kind: 'grant', scope: intent?.kind === 'grant' ? widen(intent.scope, granted) : granted };
    } else if (intent?.kind === 'grant' && heldBack) {
      intent = narrow(intent.scope, heldBack);
    } else if (RETRACTION.test(clause) && intent?.kind === 'grant') {
      intent = undefined;
    }
  }
  return intent;
}

/** Two grants as one. One that names nothing covers all, less its exceptions. */
function widen(one: Scope, other: Scope): Scope {
  const [all, named] = one.findings || one.severities ? [other, one] : [one, other];
  if (all.findings || all.severities) return merge(one, other);
  return merge({}, { except: all.except?.filter((id) => !covers(named, { id, status: 'open' })) });
}

/** A grant less some findings. Undefined if nothing is left of it. */
function narrow(scope: Scope, held: Scope): DeferralIntent | undefined {
  const findings = scope.findings?.filter((id) => !held.findings?.some((other) => sameName(id, other)));
  const severities = (scope.severities ?? (!scope.findings && held.severities ? RANKS : undefined))?.filter(
    (severity) => !held.severities?.includes(severity),
  );
  const except = scope.findings && !scope.severities ? undefined : [...(scope.except ?? []), ...(held.findings ?? [])];
  const isEmpty = (findings || severities) && !findings?.length && !severities?.length;
  return isEmpty ? undefined : { kind: 'grant', scope: merge({}, { findings, severities, except }) };
}

function clauses(prompt: string, reader: Reader): string[] {
  const spoken = prompt
    .toLowerCase()
    .replace(/[‘’]/g, "'")
    .replace(/```[\s\S]*?(?:```|$)|<(pasted[\w-]*)\b[\s\S]*?(?:<\/\1[^>]*>|$)/g, '\n')
    .replace(/^ *>.*|^ *(?:[-*]|\d+[.)]) +/gm, '')
    .replace(/"[^"\n]*"|“[^”\n]*”|`[^`\n]*`|(?<=^|\s)'[^'\n]*'(?=$|[\s.,;!?])/g, (quote) =>
      reader.scope(quote.slice(1, -1)) ? quote.slice(1, -1) : ' … ',
    );
  const sentences = spoken
    .split(/(?<=[.!?])\s+|\n/)
    .filter((sentence) => sentence.length < 1000 && !/\?\s*$/.test(sentence));
  return sentences
    .filter(
      (sentence) =>
        !/(?:^|[,;(] ?)(?:but |only |and )*(?:if|unless|suppose|when)\b|\b(?:says?|said|wrote)\b/.test(sentence),
    )
    .flatMap((sentence) => splitClauses(sentence, reader))
    .map((clause) =>
      clause
        .replace(/[.!\s]+$/, '')
        .replace(/\s+/g, ' ')
        .trim()
        .replace(TRAIL, ''),
    );
}

/** A comma or an "and" ends a clause, unless a list of findings goes on after it. */
function splitClauses(sentence: string, reader: Reader): string[] {
  return sentence.split(/[;:(]| [-–—]+ | (?:because|since) /).flatMap((part) =>
    part.split(/,? and |,| (?=but \w+(?:'t)? \w)| then /).reduce<string[]>((joined, piece) => {
      const last = joined.at(-1);
      const goesOn =
        last !== undefined &&
        reader.namesFindings(last.trim().split(' ').at(-1)) &&
        reader.namesFindings(
          piece
            .trim()
            .replace(/^(?:and|the) /, '')
            .split(/[ .!]/)[0],
        );
      const isOwnClause = /\b(?:is|are|can|must|should|needs?)\b/.test(piece) && /^\W*\w+ \w/.test(last ?? '');
      joined.push(goesOn && !isOwnClause ? `${joined.pop()} and ${piece}` : piece);
      return joined;
    }, []),
  );
}

class Reader {
  constructor(
    private readonly prompt: string,
    private readonly findings: readonly Finding[],
  ) {}

  isPin(clause: string): boolean {
    if (PINS.some((pin) => pin.test(clause))) return true;
    const [, verb, what] = NEGATED.exec(clause) ?? [];
    if (!verb) return false;
    if (what === undefined || /^(?:it|them|that|this)$/.test(what)) return verb.startsWith('defer');
    return /^(?:anything|any|any (?:of them|findings?))$/.test(what) || this.scope(what) !== undefined;
  }

  grant(clause: string, toFix: Scope): Scope | undefined {
    if (SHIP.test(clause)) return this.allBut(toFix);
    const [, named, spared] = /^(.*?)(?: (?:except(?: for)?|but|other than|apart from) (.+))?$/.exec(clause) ?? [];
    const exception = this.scope(spared);
    if (!named || (spared && !exception)) return undefined;
    if (exception && PINS[0]?.test(named)) return exception;
    const only = ONLY.map((form) => this.scope(form.exec(named)?.groups?.what)).find(Boolean);
    if (only) return this.allBut(only);
    for (const form of DEFERRALS) {
      const { what = '', verb } = form.exec(named)?.groups ?? {};
      const scope = this.scope(what);
      if (scope) {
        const left = exception && narrow(scope, exception);
        return left?.kind === 'grant' ? left.scope : exception ? undefined : scope;
      }
      // "Skip the rest" and "ignore everything" are about findings only when findings are the topic.
      const isOnTopic =
        verb?.startsWith('defer') || /findings?$/.test(what) || exception || toFix.findings || toFix.severities;
      const meansAll =
        /^(?:everything(?: else)?|(?:them |it )?all(?: of them)?|the (?:rest|others)(?: of the findings)?|(?:all )?(?:of )?(?:the |these |those )?(?:other |remaining |open |review )?findings)$/.test(
          what,
        );
      if (meansAll && isOnTopic) return this.allBut(merge(toFix, exception ?? {}));
    }
    return undefined;
  }

  namesFindings(word: string | undefined): boolean {
    return this.scope(word) !== undefined;
  }

  /** The findings that a phrase names, provided that it names nothing else. */
  scope(phrase: string | undefined): Scope | undefined {
    const words = (phrase ?? '')
      .replace(/\bf(\d{1,3}) ?(?:-|–|to|through) ?f(\d{1,3})\b/g, (_range, from, to) =>
        numbers(Number(from), Number(to))
          .map((n) => `f${n}`)
          .join(' '),
      )
      .replace(/-(?:severity|priority)\b/g, '')
      .split(/[\s,/]+/)
      .filter((word) => word !== '' && !FILLER.test(word));
    const ids = words.map((word) => this.id(word, /\bfindings?\b/.test(phrase ?? '')));
    const severities = words.map((word) => SEVERITIES.find((severity) => word === severity || word === `${severity}s`));
    if (words.length === 0 || words.some((_word, index) => !ids[index] && !severities[index])) return undefined;
    return merge(
      {},
      {
        findings: ids.filter((id) => id !== undefined),
        severities: severities.filter((severity) => severity !== undefined),
      },
    );
  }

  private id(word: string, mayBeNumber: boolean): string | undefined {
    const isNumber = /^#?\d+$/.test(word);
    if (isNumber && !mayBeNumber) return undefined;
    const numbered = ({ id }: Finding): boolean =>
      isNumber && Number(/\d+$/.exec(id)?.[0]) === Number(word.replace('#', ''));
    const known = this.findings.find((entry) => sameName(entry.id, word) || numbered(entry));
    if (known || !ID_SHAPE.test(word)) return known?.id;
    return new RegExp(`\\b${word}\\b`, 'i').exec(this.prompt)?.[0] ?? word.toUpperCase();
  }

  private allBut({ findings, severities }: Scope): Scope {
    const highest = Math.min(...(severities ?? []).map((severity) => RANKS.indexOf(severity)));
    // Whoever wants the high ones fixed wants the critical ones fixed too.
    const rest = SEVERITIES.filter((severity, rank) => rank > highest && !severities?.includes(severity));
    return { ...(severities && { severities: rest }), ...(findings && { except: findings }) };
  }
}

const numbers = (from: number, to: number): number[] =>
  Array.from({ length: Math.max(0, to - from + 1) }, (_item, index) => from + index);

function merge(one: Scope, other: Scope): Scope {
  const entries = (['findings', 'severities', 'except'] as const).map(
    (key) => [key, [...new Set([...(one[key] ?? []), ...(other[key] ?? [])])]] as const,
  );
  return Object.fromEntries(entries.filter(([, values]) => values.length > 0));
}
