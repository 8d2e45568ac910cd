import { ChainringError } from '@chainring/dispatcher';
import { Command, CommanderError, InvalidArgumentError, Option } from 'commander';
import type { DevOptions } from '../dev/dev.js';
import { askApp, type LoadOptions } from '../load/ask-app.js';
import type { Question } from '../load/questions.js';
import { scaffold } from '../scaffold/scaffold.js';
import { asJson, failed, type Outcome } from './outcome.js';
import { ownPackages } from './packages.js';
import { requestOf } from './request.js';
import { requirementsOf } from './requirements.js';
import { terminalOf } from './terminal.js';

const FOOTER = `
Exit codes:
  0  fine
  1  a problem was found, or nothing matched
  2  bad usage, or the app would not load

NO_COLOR switches colour off.`;

/** Runs a command line, and gives its exit code. */
export async function run(args: readonly string[]): Promise<number> {
  let outcome: Outcome = { status: 0, stdout: '' };
  const json = args.some(
    (arg, at) => /^(--json|--format=json)$/.test(arg) || `${arg} ${args[at + 1]}` === '--format json',
  );
  try {
    await defineProgram(args, (result) => (outcome = result)).parseAsync(args, { from: 'user' });
  } catch (thrown) {
    if (!(thrown instanceof CommanderError)) outcome = failed(thrown, json);
    else if (thrown.exitCode !== 0) {
      // Commander has written the message to stderr itself.
      const message = thrown.code === 'commander.help' ? 'Name a command.' : thrown.message;
      outcome = { ...failed(new ChainringError('CHAINRING_USAGE', message), json), stderr: undefined };
    }
  }
  if (outcome.stdout) process.stdout.write(`${outcome.stdout}\n`);
  if (outcome.stderr) process.stderr.write(`${outcome.stderr}\n`);
  return outcome.status;
}

function defineProgram(args: readonly string[], finish: (outcome: Outcome) => void): Command {
  const program = new Command('chainring')
    .description("Makes, runs and explains Chainring apps. Only `dev` starts the app's server.")
    .version(String(ownPackages().next().value?.manifest['version']))
    .option('--json', 'print JSON')
    .configureHelp({ showGlobalOptions: true })
    .showHelpAfterError('Run it with --help to see the options.')
    .addHelpText('afterAll', FOOTER)
    .exitOverride();
  const terminal = terminalOf(process.stdout);
  const json = (): boolean => program.opts()['json'] === true;
  const loading = (usage: string, description: string): Command =>
    program
      .command(usage)
      .description(description)
      .option('-a, --app <file>', 'the module that makes the app (default: found by convention)')
      .option('--export <name>', 'the export that is the app, or a function that gives it');
  const asking = (usage: string, description: string): Command =>
    loading(usage, description).option(
      '--timeout <seconds>',
      'how long loading may take',
      within(1, 3600),
      60,
    );
  const ask = async (options: LoadOptions, question: Question): Promise<void> =>
    finish(await askApp(options, question, { ...terminal, json: json() }));

  program
    .command('new <dir>')
    .description('make a small app with a test, in a new or empty folder')
    .action((dir: string) => {
      const made = scaffold(dir);
      finish({ status: 0, stdout: json() ? asJson(made.summary) : made.text });
    });

  loading('dev', 'serve the app with debugging and the inspector, and restart it on change')
    .option('-p, --port <number>', "the port (default: the app's own, or PORT, or 3000)", within(0, 65_535))
    .option('--host <address>', 'the address; error pages show stacks to all who reach it', '127.0.0.1')
    .option('--watch <paths...>', 'more files or folders to restart for')
    .action(async (options: DevOptions) => {
      const { dev } = await import('../dev/dev.js');
      await dev(options, { ...terminal, json: json() });
    });

  asking(
    'routes [filter]',
    'print the tables, or the routes whose path, method or chain has the filter in it',
  )
    .addOption(new Option('-f, --format <format>').choices(['table', 'json', 'markdown', 'mermaid']))
    .addOption(new Option('--markdown', 'print a Markdown table').conflicts(['mermaid', 'format']))
    .addOption(new Option('--mermaid', 'print a Mermaid flowchart').conflicts('format'))
    .action(
      (filter: string | undefined, options: LoadOptions & Record<string, unknown>, command: Command) => {
        const named = options['format'] ?? ['markdown', 'mermaid'].find((name) => options[name]);
        if (json() && (named ?? 'json') !== 'json') command.error('error: give only one format');
        const format = (json() ? 'json' : (named ?? 'table')) as 'table';
        return ask(options, { command: 'routes', filter, format });
      },
    );

  asking('explain', 'say which chain serves a request, what will run, and why the others lost')
    .usage('[options] [method] <url>')
    .argument('<method>', 'GET if it is left out')
    .argument('[url]', 'a path, or a whole URL where the host or scheme matters')
    .option('--content-type <type>', "the body's type, for actions with `consumes`")
    .action((first: string, second: string | undefined, options: LoadOptions & { contentType?: string }) => {
      const request = second === undefined ? requestOf('GET', first) : requestOf(first, second);
      return ask(options, { command: 'explain', request: { ...request, contentType: options.contentType } });
    });

  asking('check', "report the graph's problems, for CI")
    .option(
      '--require <links...>',
      'fail on each endpoint that lacks one of these links; "/a|/b" takes either',
    )
    .option('--below <paths...>', 'narrow the --require before it to these URLs, such as /api or "/*/admin"')
    .option('--allow <names...>', 'the endpoints that need not, such as /login or "GET /posts"')
    .option('--against <file>', 'fail if a URL that `routes --json` saved is served differently now')
    .option('--strict', 'fail on warnings too')
    .action((options: LoadOptions & Omit<Question & { command: 'check' }, 'command'>, command: Command) => {
      if (options.allow && !options.require) command.error('error: --allow needs --require');
      return ask(options, { ...options, ...requirementsOf(args), command: 'check' });
    });

  asking('openapi', 'print an OpenAPI 3.1 document, as JSON')
    .option('--title <text>', "the API's title (default: the name in package.json)")
    .option('--api-version <text>', "the API's version (default: the version in package.json)")
    .option('--server <urls...>', "where it is served (default: the app's basePath)")
    .action((options: LoadOptions & Omit<Question & { command: 'openapi' }, 'command'>) =>
      ask(options, { ...options, command: 'openapi' }),
    );
  return program;
}

function within(least: number, most: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from ${least} to ${most}.`);
  };
}
