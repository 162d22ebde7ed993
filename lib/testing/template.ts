import { AssertionError } from 'node:assert';
import { AnnotationMetadataEntryType, type TerraformStack } from 'cdktf';
import { isPlainObject, reachable } from '../core/collections';
import { isRetentionAddress } from '../core/retention';
import { objectAt } from '../output/json';
import { prepareStacks, renderStack } from '../output/render';
import { stacksFrom, type OutputStack } from '../output/stack';

/** A block of `cdk.tf.json`, with Terraform's own attribute names. */
export type RenderedBlock = Readonly<Record<string, unknown>>;

/** One resource or data source in a rendered stack. */
export interface RenderedResource {
  /** Such as `databricks_job.Nightly_1A2B3C4D` or `data.databricks_group.Ops`. */
  readonly address: string;
  /** Such as `databricks_job` or `data.databricks_group`. */
  readonly type: string;
  /** Its attributes, as `cdk.tf.json` has them. */
  readonly values: RenderedBlock;
}

function matches(actual: unknown, expected: unknown): boolean {
  if (Object.prototype.toString.call(expected) === '[object RegExp]') {
    return typeof actual === 'string' && (expected as RegExp).test(actual);
  }
  if (Array.isArray(expected)) {
    return (
      Array.isArray(actual) &&
      actual.length === expected.length &&
      expected.every((item, index) => matches(actual[index], item))
    );
  }
  if (!isPlainObject(expected)) return actual === expected;
  return (
    isPlainObject(actual) && Object.entries(expected).every(([key, it]) => matches(actual[key], it))
  );
}

function show(value: unknown): string {
  return JSON.stringify(value, (_key, it: unknown) => (it instanceof RegExp ? String(it) : it), 2);
}

function fail(message: string): never {
  throw new AssertionError({ message });
}

/**
 * Assertions on a stack's Terraform that throw when they do not hold. Unlike `Testing.synth`,
 * it always runs validations. It works with any test runner.
 *
 * In an expected block, objects match in part, lists match in length and order, a regular
 * expression matches text, and `undefined` means that the key is absent.
 *
 * @example
 * Template.fromStack(stack).hasResource('databricks_job', { max_concurrent_runs: 1 });
 */
export class Template {
  /** Renders `stack`. Throws if a validation fails or a construct reports an error. */
  static fromStack(stack: TerraformStack): Template {
    prepareStacks(stack);
    stack.runAllValidations();
    const messages = (type: string): string[] =>
      stack.node
        .findAll()
        .flatMap(({ node }) => node.metadata.filter((entry) => entry.type === type))
        .map((entry) => String(entry.data));
    const errors = messages(AnnotationMetadataEntryType.ERROR);
    if (errors.length > 0) fail(errors.join('\n'));
    return new Template(
      stacksFrom([renderStack(stack)])[0] as OutputStack,
      messages(AnnotationMetadataEntryType.WARN),
      messages(AnnotationMetadataEntryType.INFO),
    );
  }

  /** The whole of `cdk.tf.json`. */
  readonly json: RenderedBlock;
  private readonly all: readonly RenderedResource[];

  private constructor(
    private readonly stack: OutputStack,
    /** The text of each warning that the stack's constructs left. */
    readonly warnings: readonly string[],
    /** The text of each note that the stack's constructs left. */
    readonly notes: readonly string[],
  ) {
    this.json = stack.json;
    this.all = stack.resources
      .filter(({ type, address }) => type !== 'module' && !isRetentionAddress(address))
      .map(({ address, mode, type, name }) => ({
        address,
        type: mode === 'data' ? `data.${type}` : type,
        values: objectAt(stack.json, mode === 'data' ? 'data' : 'resource', type, name),
      }));
  }

  /** Every address in the stack, sorted. Pin these to learn of a rename before Terraform does. */
  get addresses(): string[] {
    return this.all.map(({ address }) => address).sort();
  }

  /** The resources of `type` that match. A data source's type starts with `data.`. */
  findResources(type: string, expected: RenderedBlock = {}): RenderedResource[] {
    return this.all.filter((it) => it.type === type && matches(it.values, expected));
  }

  /** Returns the one resource of `type` that matches, and throws on none or several. */
  hasResource(type: string, expected: RenderedBlock = {}): RenderedResource {
    const [match, ...others] = this.findResources(type, expected);
    if (match && others.length === 0) return match;
    const found = match ? others.length + 1 : 'none';
    return fail(
      `Expected one ${type} like ${show(expected)}, but found ${found} among ${show(this.findResources(type))}`,
    );
  }

  /** Throws unless the stack has that many resources of `type`. */
  resourceCountIs(type: string, count: number): void {
    const found = this.findResources(type).map(({ address }) => address);
    if (found.length !== count) fail(`Expected ${count} of ${type}, but found ${show(found)}`);
  }

  /**
   * Whether Terraform makes `earlier` before `later`, through any chain of references. It only
   * answers, and never throws: {@link Template.hasOrder} is the assertion.
   */
  dependsOn(later: RenderedResource, earlier: RenderedResource): boolean {
    const referencesOf = (address: string): string[] =>
      this.stack.resourceAt(address)?.references ?? [];
    return reachable(referencesOf(later.address), referencesOf).has(earlier.address);
  }

  /** Throws unless each resource is made after the one before it. */
  hasOrder(...resources: RenderedResource[]): void {
    resources.reduce((earlier, later) =>
      this.dependsOn(later, earlier)
        ? later
        : fail(`Expected ${later.address} to depend on ${earlier.address}`),
    );
  }

  /** Throws unless one of the stack's warnings matches. */
  hasWarning(pattern: RegExp): void {
    if (!this.warnings.some((warning) => pattern.test(warning))) {
      fail(`Expected a warning like ${pattern}, but found ${show(this.warnings)}`);
    }
  }

  /** Throws if synth would warn of anything in the stack. */
  hasNoWarnings(): void {
    if (this.warnings.length > 0) fail(`Expected no warning, but found ${show(this.warnings)}`);
  }
}
