import type { App } from '@chainring/core';
import type { Problem } from '@chainring/dispatcher';
import { asJson, type Outcome } from '../command/outcome.js';
import { counted, paint, printable } from '../command/terminal.js';
import type { Output } from '../load/questions.js';
import { routesOf, titleOf } from '../routes/routes.js';
import { changesSince } from './against.js';
import { requireLinks, type Requirement } from './require.js';

export interface CheckOptions {
  /** The links that are required in the whole app. */
  readonly require?: readonly string[] | undefined;
  readonly requireBelow?: readonly Requirement[] | undefined;
  readonly allow?: readonly string[];
  readonly against?: string;
  readonly strict?: boolean;
}

export function check(app: App, options: CheckOptions, output: Output): Outcome {
  const routes = routesOf(app);
  const requirements = [{ links: options.require ?? [], below: [] }, ...(options.requireBelow ?? [])];
  const required = requireLinks(app, routes, requirements, options.allow ?? []);
  const changes = options.against === undefined ? [] : changesSince(options.against, app);
  const labels = new Map(app.dispatcher.actions.map(({ name, label }) => [name, label]));
  const own = app
    .check()
    .map((one) => ({ ...one, actions: one.actions.map((name) => labels.get(name) ?? name) }));
  const all: Problem[] = [...own, ...required.problems, ...changes];
  const errors = all.filter(({ severity }) => severity === 'error');
  const warnings = all.filter(({ severity }) => severity !== 'error');
  const problems = [...errors, ...warnings];
  const ok = (options.strict ? all : errors).length === 0;
  const status = ok ? 0 : 1;
  if (output.json) {
    const { allowed } = required;
    return {
      status,
      stdout: asJson({ ok, errors: errors.length, warnings: warnings.length, problems, allowed }),
    };
  }

  const paragraphs = problems.map(({ severity, code, message, example, remedy }) => [
    `${paint(output, severity === 'error' ? 'red' : 'yellow', severity)} ${code}: ${printable(message)}`,
    ...(example ? [printable(`  Example: ${example.method} ${example.url}`)] : []),
    `  Remedy: ${printable(remedy)}`,
  ]);
  if (required.allowed.length > 0) {
    const lines = required.allowed.map((route) => printable(`  ${route.endpoint}  ${titleOf(route)}`));
    paragraphs.push(['Without a required link, and allowed by name:', ...lines]);
  }
  const found =
    all.length === 0
      ? 'no problems'
      : `${counted(errors.length, 'error')}, ${counted(warnings.length, 'warning')}`;
  paragraphs.push([
    paint(output, ok ? 'green' : 'red', `Checked ${counted(routes.length, 'route')}: ${found}.`),
  ]);
  return { status, stdout: paragraphs.map((lines) => lines.join('\n')).join('\n\n') };
}
