import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { ROOT } from '../support/files.ts';
import { awsEnvironment } from './emulators.ts';

const KILLED = { failed: true, payload: { errorType: 'Runtime.OutOfMemory', errorMessage: 'signal: killed' } };

/** Hundreds of processes load the same bundle. */
const NODE_COMPILE_CACHE = join(ROOT, '.cache/lambda-code');

/** Runs a stack's built bundle, with a process for each call at once. Each handler signs with its name as its key. */
export class Functions {
  /** What the handlers wrote to standard output. */
  readonly lines: string[] = [];
  private readonly idle = new Map<string, ChildProcess[]>();
  private readonly calling = new Map<ChildProcess, string>();
  private readonly started: ChildProcess[] = [];

  constructor(
    private readonly stack,
    private readonly endpoint: string,
  ) {}

  async invoke(handler: string, event: unknown, settings = {}): Promise<{ failed?: boolean; payload }> {
    const idle = this.idle.get(handler) ?? [];
    this.idle.set(handler, idle);
    const child = idle.pop() ?? (await this.start(handler));
    this.calling.set(child, handler);
    child.send({ event, variables: this.stack.functions[handler].Environment.Variables, ...settings });
    const reply = await new Promise((resolve) => child.once('message', resolve).once('exit', () => resolve(KILLED)));
    child.removeAllListeners('exit');
    this.calling.delete(child);
    if (reply !== KILLED) idle.push(child);
    return reply;
  }

  /** The processes that are in a call of this handler. */
  busy(handler: string) {
    return [...this.calling].filter(([, name]) => name === handler).map(([child]) => child);
  }

  stop() {
    for (const child of this.started) child.kill();
  }

  private async start(handler: string) {
    const { Code, Environment } = this.stack.functions[handler];
    const child = fork(
      join(import.meta.dirname, 'lambda-runtime.mjs'),
      [join(this.stack.assets[Code.S3Key], 'index.mjs'), handler],
      {
        execPath: process.env.FANFOLD_LAMBDA_NODE || process.execPath,
        execArgv: ['--no-warnings'],
        env: { ...Environment.Variables, ...awsEnvironment(this.endpoint, handler), NODE_COMPILE_CACHE },
        stdio: ['ignore', 'pipe', 'inherit', 'ipc'],
      },
    );
    this.started.push(child);
    createInterface(child.stdout).on('line', (line) => this.lines.push(line));
    await once(child, 'message');
    return child;
  }
}
