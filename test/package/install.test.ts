import { execFile } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { beforeAll, describe, expect, test } from 'vitest';
import { fixture, folderWith, ROOT, SLOW_TESTS } from '../support/files.ts';

const MINUTES = 60_000;

// Settings that `npm run` passes down would point a nested npm back at this checkout.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_local)/.test(name)),
);
env.FANFOLD_COMPILED_KERNELS = join(ROOT, 'node_modules/.cache/fanfold-kernels');
const sh = async (cwd, command, ...args) => (await promisify(execFile)(command, args, { cwd, env })).stdout;
const install = (cwd, ...names) => sh(cwd, 'npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', ...names);

const sources = {
  'npm pack': async () => {
    const folder = folderWith();
    await sh(ROOT, 'npm', 'pack', '--pack-destination', folder);
    return join(folder, readdirSync(folder)[0]);
  },
  'a git URL': async () => `git+file://${ROOT}#${(await sh(ROOT, 'git', 'rev-parse', 'HEAD')).trim()}`,
};

const PROGRAM = `import { type ResultOf, run } from 'fanfold';
import type servers from './servers.ts';

const { jobs } = await run<{ servers: ResultOf<typeof servers> }>({ inputs: ['web'], jobs: ['./servers.ts'] });
const heaviest: string | undefined = jobs.servers.heaviest?.item;
// @ts-expect-error a count is no string
const pages: string = jobs.servers.pages;
console.log(JSON.stringify({ pages, heaviest }));
`;

const APP = `import { App, Stack } from 'aws-cdk-lib';
import { Fanfold } from 'fanfold/cdk';

const app = new App({ outdir: 'cdk.out' });
new Fanfold(new Stack(app, 'Mine'), 'Analysis', { jobs: ['images', './link-graph.ts'] });
app.synth();
`;

describe('installed from npm pack', () => testsOf('npm pack'));
describe.skipIf(!SLOW_TESTS)('installed from a git URL', () => testsOf('a git URL'));

function testsOf(source: keyof typeof sources) {
  let project = '';
  const fanfold = async (...args) =>
    JSON.parse(await sh(project, join(project, 'node_modules/.bin/fanfold'), ...args, '--json'));

  beforeAll(async () => {
    project = folderWith({
      'package.json': '{ "name": "mine", "type": "module" }',
      'program.ts': PROGRAM,
      'app.ts': APP,
    });
    cpSync(fixture('web'), join(project, 'web'), { recursive: true });
    for (const name of ['servers.ts', 'link-graph.ts']) cpSync(join(ROOT, 'examples', name), join(project, name));
    await install(project, await sources[source]());
  }, 6 * MINUTES);

  test('it runs the main job and a user’s job, without the CDK', async () => {
    const { jobs } = await fanfold('run', 'web');
    expect(jobs.images.images).toBeGreaterThan(0);
    expect((await fanfold('run', 'web', '--job', './servers.ts')).jobs.servers.pages).toBe(jobs.images.pages);
    expect(existsSync(join(project, 'node_modules/aws-cdk-lib'))).toBe(false);
  });

  test('a user’s program and CDK app type-check and run', { timeout: 4 * MINUTES }, async () => {
    // These are the user's own, and unpacking the CDK again would take longer than all the rest.
    mkdirSync(join(project, 'node_modules/@types'), { recursive: true });
    for (const name of ['aws-cdk-lib', 'constructs', '@types/node']) {
      rmSync(join(project, 'node_modules', name), { recursive: true, force: true });
      symlinkSync(join(ROOT, 'node_modules', name), join(project, 'node_modules', name));
    }
    const compilerOptions = {
      strict: true,
      module: 'nodenext',
      target: 'es2023',
      noEmit: true,
      types: ['node'],
      skipLibCheck: true,
      allowImportingTsExtensions: true,
    };
    writeFileSync(join(project, 'tsconfig.json'), JSON.stringify({ compilerOptions }));
    await sh(project, join(ROOT, 'node_modules/.bin/tsc'));

    const tsx = (file) => sh(project, join(ROOT, 'node_modules/.bin/tsx'), file);
    expect(JSON.parse(await tsx('program.ts'))).toEqual({
      pages: expect.any(Number),
      heaviest: expect.stringMatching(/^http/),
    });
    await tsx('app.ts');
    expect(readFileSync(join(project, 'cdk.out/Mine.template.json'), 'utf8')).toContain(
      'AWS::StepFunctions::StateMachine',
    );
  });
}
