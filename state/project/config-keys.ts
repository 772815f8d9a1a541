import { parse } from 'jsonc-parser';
import { asRecord, field, isCommentKey, isRecord, spelling } from '../files/fields.js';
import { nearest } from '../files/nearest.js';

// The mode is needed before the gates and their schemas are loaded, so their names are repeated here. A test compares them.
const GATE_IDS = `bugfix-scope commit-log component-reuse damage-control deferral deploy git-safety irreversible
  manager-boundary phase phase-read protected-state research-evidence research-required routing scope scope-mutation
  standards strike task todo`.split(/\s+/);

/** Keys that no other tool would choose. */
const OWN_KEYS = `bugfixScope checkTimeoutSeconds commitLogGate componentReuse damageControl decisionAuthority
  defaultWorkflow deferralGate deployGate gitSafety managerBoundary phaseGate phaseReadGate researchEvidenceGate
  researchRequiredGate routingGate scopeGating scopeMutation standardsCompliance strikeEscalation taskBoundaryReset
  taskGating todoWriteGate`.split(/\s+/);

/** The same of WogiFlow's, which wogi does not act on. */
const WOGIFLOW_KEYS = `autoUpdateAppMap componentRules durableSteps mandatorySteps morningBriefing skillLearning
  specificationMode storyDecomposition strictAdherence`.split(/\s+/);

/** Any tool may have these, so they say nothing. */
const NEUTRAL_KEYS = ['version', 'name', 'projectName', 'description'];

const SCRIPTS = ['lint', 'typecheck', 'test', 'build', 'smoke'];
const AUTONOMY_KEYS = `commit approveSpecs task run models escalateTo escalateAfterStrikes backgroundSeconds hangSeconds
  maxReworks`.split(/\s+/);
const REVIEWER_KEYS = 'architect adversary evaluator logic security architecture claims model timeoutSeconds'.split(
  ' ',
);

const keysOf = (value: unknown): string[] => Object.keys(asRecord(value)).filter((key) => !isCommentKey(key));

const holds =
  (...names: string[]) =>
  (value: unknown): boolean =>
    keysOf(value).some((key) => nearest(names, key));

const isOneOf =
  (...words: string[]) =>
  (value: unknown): boolean =>
    typeof value === 'string' && nearest(words, value) !== undefined;

const holdsGateSettings = holds(...OWN_KEYS, 'strictMode', 'requireTaskForImplementation', 'loopEnforcement');

/** Keys that other tools use too, each with a test of whether its value is wogi's. */
const SHARED_KEYS: Record<string, (value: unknown) => boolean> = {
  scripts: holds(...SCRIPTS),
  gates: namesOwnGates,
  process: isOneOf('light', 'strict'),
  proof: isOneOf('tests', 'checks'),
  prose: (value) => Array.isArray(value) || typeof value === 'string',
  qualityGates: (value) => Object.values(asRecord(value)).some((type) => field(type, 'require') !== undefined),
  enforcement: holdsGateSettings,
  hooks: (value) => {
    const rules = field(value, 'rules');
    return [rules, ...Object.values(asRecord(rules))].some(holdsGateSettings);
  },
  autonomy: holds(...AUTONOMY_KEYS),
  reviewers: holds(...REVIEWER_KEYS),
  learning: holds('promotionThreshold'),
};

/** For some of those, a test of whether wogi could read an entry. Where it could not, the file's other keys decide. */
const FITS: Record<string, (key: string, value: unknown) => boolean> = {
  scripts: (name, command) => !spelling(SCRIPTS, name) || typeof command === 'string' || command === null,
  gates: (id, mode) =>
    spelling(GATE_IDS, id) !== undefined &&
    (typeof mode === 'object' || /^(on|warn|off|true|false|block|deny)$/i.test(String(mode))),
  autonomy: (key) => spelling(AUTONOMY_KEYS, key) !== undefined,
  reviewers: (key, value) => spelling(REVIEWER_KEYS, key) !== undefined && !Array.isArray(value),
};

function namesOwnGates(value: unknown): boolean {
  const ids = keysOf(value);
  const own = ids.filter((id) => nearest(GATE_IDS, id) || /^(on|warn|off)$/i.test(String(field(value, id))));
  return own.length > 0 && own.length * 2 >= ids.length;
}

/** Whether the text of `.workflow/config.json`, which may be broken, has keys and none that is wogi's or WogiFlow's. */
export function hasOnlyForeignKeys(text: string): boolean {
  const file: unknown = parse(text.slice(Math.max(0, text.search(/^\s*[{[]/m))));
  if (Array.isArray(file)) return file.length > 0 && file.every((item) => hasOnlyForeignKeys(JSON.stringify(item)));
  if (/wogi/i.test(String(field(file, '$schema')))) return false;

  // wogi's workflows are files. Beside a list of them, a default is that tool's.
  const keys = keysOf(file).filter((key) => !(field(file, 'workflows') && spelling(['defaultWorkflow'], key)));
  const owners = keys.map((key) => ownerOf(key, field(file, key)));
  return owners.includes('other') && !owners.includes('wogi');
}

function ownerOf(key: string, value: unknown): 'wogi' | 'other' | 'either' {
  if (nearest(OWN_KEYS, key) || spelling(WOGIFLOW_KEYS, key)) return 'wogi';
  if (spelling(NEUTRAL_KEYS, key)) return 'either';

  const shared = nearest(Object.keys(SHARED_KEYS), key);
  if (!shared) return 'other';
  if (SHARED_KEYS[shared]?.(value)) {
    const fits = keysOf(value).every((inner) => FITS[shared]?.(inner, field(value, inner)) ?? true);
    return fits ? 'wogi' : 'either';
  }

  // A wrong word under one of wogi's keys is a mistake to report. Unknown gates or hooks are another tool's.
  const isFilled = isRecord(value) ? keysOf(value).length > 0 : Array.isArray(value) && value.length > 0;
  const isOpenEnded = shared === 'scripts' || shared === 'qualityGates';
  if (!spelling([shared], key)) return isRecord(value) && !isFilled ? 'either' : 'other';
  return isFilled && !isOpenEnded ? 'other' : 'either';
}
