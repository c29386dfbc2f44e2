import { readdirSync, rmSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { OUT, type Suite } from './harness.ts';

process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED = 'true';

const known = readdirSync('bench/suites').map((file) => file.replace(/\.ts$/, ''));
const { values, positionals } = parseArgs({ allowPositionals: true, options: { archive: { type: 'string' } } });
const unknown = positionals.find((name) => !known.includes(name));
if (unknown) {
  console.error(`There is no suite named ${unknown}. Usage: npm run bench -- [${known.join('|')}]... [--archive FILE]`);
  process.exit(2);
}

console.log(`${cpus()[0].model}, ${availableParallelism()} cores, Node ${process.versions.node}`);
const environment = { ...process.env };
for (const name of new Set(positionals.length > 0 ? positionals : known)) {
  const { suite }: { suite: Suite } = await import(`./suites/${name}.ts`);
  console.log(`\n### ${name}\n\n| | Measured | Target |\n|---|---|---|`);
  try {
    for await (const { what, measured, target = '', met } of suite({
      corpus: process.env.FANFOLD_CORPUS,
      archive: values.archive,
    })) {
      console.log(`| ${what} | ${measured} | ${target}${met === false ? ' **missed**' : ''} |`);
    }
  } catch (error) {
    console.error(error);
    process.exitCode = 1;
  }
  rmSync(OUT, { recursive: true, force: true });
  // The simulated stack points AWS's clients at itself.
  for (const variable of Object.keys(process.env)) delete process.env[variable];
  Object.assign(process.env, environment);
  console.error(`(${Math.round(process.uptime())} s so far)`);
}
