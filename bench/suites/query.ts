// The same SQL over the same raw log, which has some hundred thousand paths. Each program is pinned to one core and
// timed as a whole command that writes the answer as CSV.
import { deepStrictEqual } from 'node:assert';
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { speedUp } from '../findings.ts';
import { CACHE, CLOSE_ROUNDS, fanfold, inTurn, measure, OUT, python, type Suite } from '../harness.ts';
import { generatedLog } from '../inputs/access-logs.ts';

const LINES = 3_000_000;
const BY_PATH = 'SELECT path, count(*) AS n, sum(bytes_sent) AS bytes FROM requests';
const QUERIES = {
  'the top 20 paths of the 80% of requests that succeed': `${BY_PATH} WHERE status = 200 GROUP BY path ORDER BY n DESC, path LIMIT 20`,
  'all of those paths': `${BY_PATH} WHERE status = 200 GROUP BY path`,
  'the top 20 paths of the 8% that fail': `${BY_PATH} WHERE status >= 400 AND method = 'GET' GROUP BY path ORDER BY n DESC, path LIMIT 20`,
};

function rowsOf(path: string, sql: string): string[] {
  const rows = readFileSync(path, 'utf8').split('\n');
  return sql.includes('ORDER BY') ? rows : rows.sort();
}

export const suite: Suite = async function* () {
  const log = await generatedLog(LINES);
  const theirs = join(CACHE, `peer-${process.pid}.csv`);
  for (const [what, sql] of Object.entries(QUERIES)) {
    const [ours, peer] = inTurn(
      () => [
        fanfold([log, '--job', 'query', '--sql', sql], { cores: 1 }),
        measure([python(), 'bench/peers/duckdb_query.py', log, sql, theirs], { cores: 1 }),
      ],
      CLOSE_ROUNDS,
    );
    deepStrictEqual(rowsOf(join(OUT, 'query/rows.csv'), sql), rowsOf(theirs, sql));
    rmSync(theirs);
    yield speedUp(`\`query\` against DuckDB: ${what}`, ours, peer, 1.2);
  }
};
