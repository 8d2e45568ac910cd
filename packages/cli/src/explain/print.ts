import type { App } from '@chainring/core';
import { asJson, type Outcome } from '../command/outcome.js';
import type { AskedRequest } from '../command/request.js';
import { paint, printable, type Terminal } from '../command/terminal.js';
import type { Output } from '../load/questions.js';
import { chainText, titleOf } from '../routes/routes.js';
import { explain, type Account, type Step } from './explain.js';

export function printExplanation(app: App, request: AskedRequest, output: Output): Outcome {
  const account = explain(app, request);
  const served = account.result === 'match' || account.result === 'mount';
  const stdout = output.json ? asJson(account) : describe(account, served, output);
  return { status: served ? 0 : 1, stdout };
}

function describe(
  { summary, winner, runs, losers, omitted }: Account,
  served: boolean,
  terminal: Terminal,
): string {
  const heading = (text: string): string => paint(terminal, 'bold', printable(text));
  const paragraphs = [[paint(terminal, served ? 'green' : 'red', printable(summary))]];
  if (winner) {
    const width = Math.max(...runs.map((step) => stepText(step).length));
    const lines = runs.map(
      (step) => `  ${stepText(step).padEnd(width)}  ${paint(terminal, 'dim', printable(step.source))}`,
    );
    paragraphs.push([heading(`Won: ${titleOf(winner)}`), ...lines, `  ${printable(winner.reason)}`]);
  }
  for (const loser of losers) {
    const chain = printable(chainText(loser));
    paragraphs.push([
      heading(`Lost: ${titleOf(loser)}`),
      `  ${chain}  ${paint(terminal, 'dim', printable(loser.source ?? ''))}`,
      `  ${printable(loser.reason)}`,
    ]);
  }
  if (omitted) paragraphs.push([omitted]);
  return paragraphs.map((lines) => lines.join('\n')).join('\n\n');
}

function stepText({ kind, guard, action, takes, needs }: Step): string {
  const values = takes.map(
    ({ name, value }) => `${name === null ? '' : `${name} = `}${JSON.stringify(value)}`,
  );
  const notes = [...values, ...needs.map((need) => `needs ${need}`)];
  return printable(
    `${(guard ? 'guard' : kind).padEnd(8)}  ${action}${notes.length > 0 ? ` (${notes.join(', ')})` : ''}`,
  );
}
