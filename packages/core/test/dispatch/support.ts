import { createApp } from '@chainring/core';
import { pino } from 'pino';

/** An app of these controllers, and a way to ask it that also tells which actions ran. */
export function start(controllers, options = {}) {
  const logs = [];
  const app = createApp({ controllers, logger: recorder(logs), ...options });
  let ran = [];
  app.observe(({ actions }) => (ran = actions.map(({ action }) => action.privatePath)));
  async function ask(line, init = {}) {
    const [url, method = 'GET'] = line.split(' ').reverse();
    const response = await app.fetch(new Request(`http://localhost${url}`, { method, ...init }));
    return { status: response.status, headers: response.headers, text: await response.text(), ran };
  }
  return { app, ask, logs };
}

function recorder(logs) {
  return pino({ level: 'warn' }, { write: (line) => logs.push(JSON.parse(line)) });
}

export const tick = () => new Promise((resolve) => setTimeout(resolve, 2));

/** What `action` throws. */
export function thrownBy(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
  throw new Error('Nothing was thrown.');
}
