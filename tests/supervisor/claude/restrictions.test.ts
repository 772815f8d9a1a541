import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { parseClaudeArguments } from '../../../supervisor/claude/cli/arguments.js';
import { withLimitsOf } from '../../../supervisor/claude/launch/inherited-limits.js';
import { prepareLaunch } from '../../../supervisor/claude/launch/launch.js';
import { writeFiles } from '../../../supervisor/claude/offline/scratch.js';
import { hasManagedMcp, mayHavePolicy } from '../../../supervisor/claude/settings/policy.js';
import {
  setUpOf,
  whyHooksAreOff,
  whyToolsAreOff,
  whyToolsNeedApproval,
} from '../../../supervisor/claude/settings/restrictions.js';
import { openPort, whyPortIsClosed } from '../../../supervisor/claude/settings/sandbox.js';
import { mustStayInSandbox } from '../../../supervisor/verify/checks/consent.js';
import { sandbox } from '../../support/test-sandbox.js';

const URL = 'http://127.0.0.1:4321/mcp';
const wogi = { serverName: 'wogi' };
const elsewhere = { serverUrl: 'https://tools.example.com/*' };

const coder = (fields) => ({
  own: { agent: 'coder' },
  files: { '.claude/agents/any-name.md': `---\nname: coder\n${fields}\n---\ntools: mcp__wogi` },
});

function setUp({ own = {}, policy = {}, args = [], files = {} }) {
  const box = sandbox({ files: { '.claude/settings.json': own, ...files } });
  return setUpOf(box.located, { args: parseClaudeArguments(args), env: {}, policy });
}

async function launchIn(files, variables = {}) {
  const box = sandbox({ files });
  const [cwd, env] = [box.project, { ...box.env, ...variables }];
  const launch = await prepareLaunch({ claude: 'claude', args: [], cwd, env, kind: 'interactive', restarts: false });
  await launch.hooks.close();
  onTestFinished(launch.dispose);
  return launch;
}

describe("wogi's tools", () => {
  test.each([
    [{ own: { allowedMcpServers: [] } }, /^allowedMcpServers in \.claude\/settings\.json.*Add \{"serverName":"wogi"\}/],
    [{ own: { allowedMcpServers: [wogi, elsewhere] } }, /Add \{"serverUrl":"http:\/\/127\.0\.0\.1:\*\/mcp"\}/],
    [{ policy: { allowedMcpServers: [] } }, /your managed settings.*Ask your administrator to add/],
    [
      { own: { allowedMcpServers: [wogi] }, policy: { allowedMcpServers: [], allowManagedMcpServersOnly: true } },
      /managed/,
    ],
    [{ own: { deniedMcpServers: [wogi] } }, /^deniedMcpServers/],
    [{ own: { deniedMcpServers: [{ serverUrl: 'http://*' }] } }, /^deniedMcpServers/],
    [{ own: { permissions: { deny: ['mcp__*'] } } }, /^A deny rule in \.claude/],
    [{ args: ['--disallowedTools', 'WebFetch,mcp__wogi'] }, /^--disallowedTools/],
    [{ policy: { disableSideloadFlags: true } }, /^disableSideloadFlags/],
    [coder('tools: Read, Bash'), /^The agent in \.claude\/agents\/any-name\.md.*Add mcp__wogi__\*/],
    [coder('disallowedTools: [mcp__*]'), /^disallowedTools of the agent/],
    [{ args: ['--agent', 'a', '--agents', '{"a":{"tools":["Read"]}}'] }, /^The agent in --agents/],
  ])('are off with %j', (given, cause) => {
    expect(whyToolsAreOff(setUp(given), URL)).toMatch(cause);
  });

  test.each([
    [{}],
    [{ own: { allowedMcpServers: [wogi] }, policy: { allowedMcpServers: [] } }],
    [{ own: { allowedMcpServers: [elsewhere, { serverUrl: 'http://127.0.0.1:*' }] } }],
    [{ own: { deniedMcpServers: [elsewhere, { serverName: 'other' }] } }],
    [{ own: { permissions: { deny: ['mcp__other__*', 'Bash(*)', 'mcp__wogi__recall'] } } }],
    [{ own: { disableSideloadFlags: true } }],
    [coder('model: opus')],
    [coder('tools:\n  - Read\n  - "mcp__wogi__*"')],
    [{ ...coder('tools: Read'), args: ['--agent', 'other'] }],
  ])('stay on with %j', (given) => {
    expect(whyToolsAreOff(setUp(given), URL)).toBeUndefined();
  });

  test('are off beside a managed-mcp.json', () => {
    const box = sandbox({ files: { 'managed-mcp.json': { mcpServers: {} } } });
    expect(hasManagedMcp(box.home)).toBe(false);
    expect(whyToolsAreOff({ ...setUp({}), hasManagedMcp: hasManagedMcp(box.project) }, URL)).toContain(
      'managed-mcp.json',
    );
  });

  test('need approval under an ask rule', () => {
    expect(whyToolsNeedApproval(setUp({ own: { permissions: { ask: ['mcp__*'] } } }))).toMatch(/^An ask rule in/);
  });

  test('need approval where only managed rules count, unless those allow them', () => {
    const policy = { allowManagedPermissionRulesOnly: true };
    expect(whyToolsNeedApproval(setUp({ policy }))).toContain('allow "mcp__wogi__*"');
    expect(
      whyToolsNeedApproval(setUp({ policy: { ...policy, permissions: { allow: ['mcp__wogi'] } } })),
    ).toBeUndefined();
  });
});

test.each([
  [{ allowManagedHooksOnly: true }, 'allowManagedHooksOnly'],
  [{ strictPluginOnlyCustomization: true, disableSideloadFlags: true }, 'strictPluginOnlyCustomization'],
  [{ disableAllHooks: true }, 'disableAllHooks'],
])('no flag outranks the policy %j, and the person is not told to edit it', (policy, key) => {
  const cause = whyHooksAreOff(setUp({ policy, args: ['--settings', '{"disableAllHooks":false}'] }));
  expect(cause).toMatch(new RegExp(`^${key}.*Only your administrator`));
});

test("the sandbox gets wogi's port and nothing else, beside the person's own entries", () => {
  const own = { enabled: true, network: { allowedDomains: ['example.com'] } };
  expect(openPort({ sandbox: own }, URL, '/run/wogi')).toEqual({
    enabled: true,
    network: { allowedDomains: ['example.com', '127.0.0.1:4321'] },
    filesystem: { denyRead: ['/run/wogi'] },
  });
});

test.each([
  [{ deniedDomains: ['127.0.0.1'] }, true],
  [{ httpProxyPort: 8080 }, true],
  [{ deniedDomains: ['*.example.com', 'localhost', '*:22'] }, false],
  [{ allowManagedDomainsOnly: true }, false],
])("with a project's %j, the port is closed: %s", (network, isClosed) => {
  expect(whyPortIsClosed(setUp({ own: { sandbox: { network } } }).layers) !== undefined).toBe(isClosed);
});

test.each([
  ['WebFetch(domain:*)', true],
  ['WebFetch(domain:127.0.0.1)', true],
  ['WebFetch(domain:*.example.com)', false],
  ['WebFetch', false],
])('with the deny rule %s, the port is closed: %s', (rule, isClosed) => {
  expect(whyPortIsClosed(setUp({ own: { permissions: { deny: [rule] } } }).layers) !== undefined).toBe(isClosed);
});

test.each([
  ['managed-settings.json', { disableSideloadFlags: true }, true],
  ['managed-settings.d/20-network.json', { sandbox: { enabled: true } }, true],
  ['managed-settings.json', { model: 'opus' }, false],
])('with %s holding %j, claude is asked for its policy: %s', (name, policy, isAsked) => {
  const box = sandbox();
  writeFiles(join(box.root, 'managed'), { [name]: policy });
  expect(mayHavePolicy(box.located, { claude: 'claude', args: [], env: {} }, join(box.root, 'managed'))).toBe(isAsked);
});

test.each([
  [{ '.workflow/config.json': {} }, '0'],
  [
    { '.workflow/config.json': {}, '.claude/settings.json': { env: { CLAUDE_CODE_MCP_AUTO_BACKGROUND_MS: '9' } } },
    undefined,
  ],
  [{}, undefined],
])('with %j, the time after which a tool goes to the background is set to %s', async (files, value) => {
  const launch = await launchIn(files);
  expect(launch.childEnv.CLAUDE_CODE_MCP_AUTO_BACKGROUND_MS).toBe(value);
});

const PROXY = { HTTPS_PROXY: 'http://proxy.example.com' };

test.each([
  [PROXY, {}, '127.0.0.1', undefined],
  [{ ...PROXY, NO_PROXY: '*' }, {}, '*', undefined],
  [{}, PROXY, '127.0.0.1', undefined],
  [PROXY, { NO_PROXY: 'intranet' }, 'intranet,127.0.0.1', 'intranet,127.0.0.1'],
])(
  "with the variables %j and the settings' %j, wogi's tools bypass the proxy",
  async (variables, env, inEnv, inFlag) => {
    const launch = await launchIn({ '.workflow/config.json': {}, '.claude/settings.json': { env } }, variables);
    expect(launch.childEnv.NO_PROXY).toBe(inEnv);
    expect(JSON.parse(readFileSync(launch.ownFlags.at(-1), 'utf8')).env?.NO_PROXY).toBe(inFlag);
  },
);

test.each([true, false])("a worker's sandbox follows the local settings, which say %s", async (enabled) => {
  const launch = await launchIn({
    '.claude/settings.json': { sandbox: { enabled: !enabled } },
    '.claude/settings.local.json': { sandbox: { enabled } },
  });
  expect(JSON.parse(withLimitsOf(launch, [])[0].values[0]).sandbox).toEqual({ enabled });
});

test('checks need no consent to leave a sandbox that was switched off before the launch', async () => {
  const on = { '.claude/settings.json': { sandbox: { enabled: true } } };
  const off = { '.claude/settings.local.json': { sandbox: { enabled: false } } };
  const before = await launchIn({ ...on, ...off });
  expect(mustStayInSandbox(before.project, before)).toBe(false);

  const after = await launchIn(on);
  writeFiles(after.cwd, off);
  expect(mustStayInSandbox(after.project, after)).toBe(true);
});
