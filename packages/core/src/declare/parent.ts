import { ChainringError } from '@chainring/dispatcher';
import type { Attributes } from '../types/attributes.js';
import { callSite } from './call-site.js';
import type { ControllerDeclaration } from './controller.js';
import { Declaration, type Declared } from './declaration.js';
import { addToMethodMap, refuseSeveralHandlers, requireHandler } from './handlers.js';

/** Where a parent's children go. */
type Home = Pick<Declared, 'controller' | 'declaredOn'>;

interface HasHome {
  readonly home: Home;
}

/** `(attributes, handler)` or `(handler)`. */
type Rest = readonly unknown[];

function declareEndpoint(home: Home, name: string, rest: Rest, verb?: string): Declaration {
  refuseSeveralHandlers(rest, `The endpoint "${name}"`);
  const [given, handler] = rest.length < 2 ? [{}, rest[0]] : [rest[0] ?? {}, rest[1]];
  const attributes: Attributes = { ...(given as Attributes) };
  if (verb !== undefined && attributes.methods !== undefined) {
    throw new ChainringError(
      'CHAINRING_BAD_ATTRIBUTE',
      `The ${verb} endpoint "${name}" also has \`methods\`.`,
      {
        source: callSite(),
        remedy: 'Declare it with `endpoint` to serve several methods.',
      },
    );
  }
  const isMap = verb === undefined && typeof handler === 'object' && handler !== null;
  return new Declaration({
    controller: home.controller,
    declaredOn: home.declaredOn,
    kind: 'endpoint',
    name,
    attributes: verb === undefined ? attributes : { ...attributes, methods: [verb] },
    handler: isMap
      ? addToMethodMap(new Map(), handler, name)
      : requireHandler(handler, `the endpoint "${name}"`),
  });
}

const verb = (method?: string) =>
  function (this: HasHome, name: string, ...rest: Rest): Declaration {
    return declareEndpoint(this.home, name, rest, method);
  };

/** What makes a controller or a link a parent. Its types are those of `Parent`. */
export const parentMethods = {
  link(this: HasHome, name: string, ...rest: Rest): Declaration {
    refuseSeveralHandlers(rest, `The link "${name}"`);
    const [attributes, handler] = typeof rest[0] === 'function' ? [{}, rest[0]] : rest;
    const { controller, declaredOn } = this.home;
    return new LinkDeclaration({
      controller,
      declaredOn,
      kind: 'link',
      name,
      attributes: { ...(attributes as Attributes | undefined) },
      handler: handler === undefined ? undefined : requireHandler(handler, `the link "${name}"`),
    });
  },
  guard(this: HasHome, name: string, ...rest: Rest): Declaration {
    if (typeof name === 'function') {
      throw new ChainringError('CHAINRING_BAD_NAME', 'A guard needs a name.', {
        source: callSite(),
        remedy: "Write `guard('admin', test)`.",
      });
    }
    refuseSeveralHandlers(rest, `The guard "${name}"`);
    const [attributes, test] = rest.length < 2 ? [{}, rest[0]] : rest;
    return new LinkDeclaration({
      ...this.home,
      kind: 'link',
      guard: true,
      name,
      attributes: { ...(attributes as Attributes | undefined) },
      handler: requireHandler(test, `the guard "${name}"`),
    });
  },
  endpoint: verb(),
  get: verb('GET'),
  post: verb('POST'),
  put: verb('PUT'),
  patch: verb('PATCH'),
  delete: verb('DELETE'),
};

class LinkDeclaration extends Declaration {
  get home(): { controller: ControllerDeclaration; declaredOn: Declaration } {
    return { controller: this.declared.controller, declaredOn: this };
  }
}
Object.assign(LinkDeclaration.prototype, parentMethods);
