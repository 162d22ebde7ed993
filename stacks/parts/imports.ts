import type { TerraformResource } from 'cdktf';
import { showPath } from '../../config/report';
import { getOrCreate } from '../../lib/core/collections';
import { addressOf } from '../../lib/core/dependencies';
import { LakehouseError } from '../../lib/core/errors';
import { escapeText } from '../../lib/core/escape';
import { Retention } from '../../lib/core/retention';
import { quote, suggest } from '../../lib/core/suggest';
import { OBJECT_KINDS } from '../../lib/identity/object-reference';
import type { Context } from '../context';
import { resourceAt } from '../entry-keys';

/** The main resource of an entry such as `jobs.nightly` or `schema`. */
function findByKey(name: string, context: Context): TerraformResource {
  // It is made only when something needs it, and this does.
  if (name === 'schema' || name === 'secretScope') context[name]();
  const found = resourceAt([name], context);
  if (found) return found;
  const keys = context.stacks.resources.flatMap(({ node }) => {
    const origin = node.id === 'Resource' && node.scope && context.originOf(node.scope);
    return origin ? showPath(origin) : [];
  });
  throw new LakehouseError(
    `${quote(name)} is not an entry that creates something here. Describe it as if it were new. ${suggest(name, new Set([...keys, ...context.mainResources.keys()]))}`,
  );
}

function findResource(address: string, context: Context): TerraformResource {
  if (!/^[a-z]+_\w+\./.test(address)) return findByKey(address, context);
  const resources = context.stacks.resources;
  const match = resources.find((resource) => addressOf(resource) === address);
  if (match) return match;
  const alike = resources.filter((it) => it.terraformResourceType === address.split('.')[0]);
  const choices = (alike.length > 0 ? alike : resources).map(addressOf);
  throw new LakehouseError(
    `${quote(address)} is not the address of a resource here. ${suggest(address, choices)}`,
  );
}

function forget(address: string, context: Context): void {
  const kept = context.stacks.resources.find((resource) => addressOf(resource) === address);
  if (kept) {
    throw new LakehouseError(
      `${quote(address)} is still made by ${kept.node.path}. Remove that entry too, or this address.`,
    );
  }
  // It may have been the last thing in the platform stack, whose state must still drop it.
  context.stacks.get('platform');
  for (const stack of context.stacks.all) Retention.forget(stack, address);
}

/** Adopts what `imports` lists, and lets go of what `forget` lists. */
export function addImports(context: Context): void {
  const adopted = new Set<TerraformResource>();
  const adopters = new Map<string, string>();
  const adopt = (id: string, name: string): void => {
    const resource = findResource(name, context);
    if (adopted.has(resource))
      throw new LakehouseError('is imported under another name too. Remove one.');
    const type = resource.terraformResourceType;
    if (type === 'databricks_job' && !OBJECT_KINDS.job.pattern.test(id))
      throw new LakehouseError(`${quote(id)} is not a job's id. Use ${OBJECT_KINDS.job.allowed}.`);
    // Two entries would undo each other, and removing one would delete what both stand for.
    const other = getOrCreate(adopters, `${resource.cdktfStack.node.id} ${type} ${id}`, () => name);
    if (other !== name)
      throw new LakehouseError(`${quote(id)} is imported as ${other} too. Correct one of the ids.`);
    adopted.add(resource);
    resource.importFrom(escapeText(id), resource.provider);
  };
  context.each('imports', context.config.imports, (given, name) =>
    typeof given === 'string'
      ? adopt(given, name)
      : context.each([], given, (id, key) => adopt(id, `${name}.${key}`)),
  );
  context.list('forget', context.config.forget, (address) => forget(address, context));
}
