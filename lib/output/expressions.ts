// The one evaluator of the strings in `cdk.tf.json`.
import { hasExpression, unescapeText } from '../core/escape';
import { LOGIN_EXPRESSION } from '../core/login-source';
import { objectAt } from './json';
import type { OutputResource, OutputStack } from './stack';

/** A value that only Terraform can work out. */
export class Expression {
  constructor(
    readonly source: string,
    /** The resource that it reads, if it is just one attribute of one. */
    readonly from?: OutputResource,
    /** Its first part that is not known, such as `databricks_job.Nightly.id`. */
    readonly unknown = source,
  ) {}
}

/** Thrown where a value is needed that only an apply can supply. */
export class UnknownValue extends Error {
  constructor(readonly expression: string) {
    super(`\${${expression}} is known only once it is deployed`);
  }
}

const MOST_HOPS = 20;
// An escaped opener is matched first, so that it is not taken for an expression.
const INTERPOLATION = /\$\$\{|%%\{|\$\{"[$%]+"\}|\$\{([^}]*)\}|(%\{[^}]*\})/g;
const REFERENCE = /^((?:data\.)?[\w-]+\.[\w-]+)((?:\.[\w-]+)*)$/;
const CROSS_STACK = /\.cross-stack-reference-input-(.+?)\.outputs\.(.+)$/;

/** Attributes that the provider spells from others. */
const DERIVED: Readonly<Record<string, string>> = {
  'databricks_secret.config_reference': '{{secrets/<scope>/<key>}}',
  'databricks_volume.volume_path': '/Volumes/<catalog_name>/<schema_name>/<name>',
  workspace_path: '/Workspace<path>',
};

/** The text of a configured string, or nothing if it holds an expression. */
export function literalText(value: unknown): string | undefined {
  return typeof value === 'string' && !hasExpression(value) ? unescapeText(value) : undefined;
}

/** What is between the braces, if `value` is one `${…}` and nothing else. */
export function soleExpression(value: unknown): string | undefined {
  return typeof value === 'string' ? /^\$\{([^}]*)\}$/.exec(value)?.[1]?.trim() : undefined;
}

/** The address of the first resource of which `value` reads an attribute. */
export function addressIn(value: unknown): string | undefined {
  return [...String(value).matchAll(INTERPOLATION)]
    .map(([, inner = '']) => /^((?:data\.)?[\w-]+\.[\w-]+)\./.exec(inner)?.[1])
    .find(Boolean);
}

/** `text` with each `${…}` replaced for which `replace` gives something. */
export function replaceExpressions(
  text: string,
  replace: (expression: string) => string | undefined,
): string {
  return text.replace(
    INTERPOLATION,
    (whole, inner?: string) => (inner && replace(inner.trim())) ?? whole,
  );
}

/** The output of another stack of the app that `expression` reads. */
export function siblingOutput(
  stack: OutputStack,
  expression: string,
): { stack: OutputStack; name: string } | undefined {
  const [, upstream = '', name = ''] = CROSS_STACK.exec(expression) ?? [];
  const sibling = stack.sibling(upstream);
  return sibling && { stack: sibling, name };
}

/** Evaluates the strings of one stack, as far as that can be done without a workspace. */
export class Expressions {
  /** Knows only what the configuration settles, which a variable's default does not. */
  static settledIn(stack: OutputStack): Expressions {
    return new Expressions(stack, new Map(), false);
  }

  readonly #stack: OutputStack;

  /**
   * @param known Values by expression, such as `databricks_mlflow_experiment.X.id`.
   * @param readsVariables Whether variables come from `TF_VAR_*` and defaults, as in an apply here.
   */
  constructor(
    stack: OutputStack,
    private readonly known: ReadonlyMap<string, string> = new Map(),
    private readonly readsVariables = true,
  ) {
    this.#stack = stack;
  }

  /** `value` as a literal where it can be worked out, else as an {@link Expression}. */
  evaluate(value: unknown, hops = 0): unknown {
    if (typeof value !== 'string') return value ?? undefined;
    const parts = [...value.matchAll(INTERPOLATION)].filter((it) => (it[1] ?? it[2]) !== undefined);
    let [text, end] = ['', 0];
    for (const { 0: whole, 1: inner = whole, index } of parts) {
      const found = hops < MOST_HOPS ? this.resolve(inner.trim(), hops + 1) : undefined;
      const alone = whole === value;
      if (found === undefined || found instanceof Expression) {
        return new Expression(value, alone ? this.target(value) : undefined, inner.trim());
      }
      if (alone) return found;
      text += unescapeText(value.slice(end, index)) + textOf(found);
      end = index + whole.length;
    }
    return text + unescapeText(value.slice(end));
  }

  /** Throws {@link UnknownValue}. */
  text(value: unknown): string {
    const result = this.evaluate(textOf(value ?? ''));
    if (result instanceof Expression) throw new UnknownValue(result.unknown);
    return textOf(result);
  }

  textIfKnown(value: unknown): string | undefined {
    const result = this.evaluate(textOf(value ?? ''));
    return result instanceof Expression ? undefined : textOf(result);
  }

  /** The resource that `value` is one reference to, through locals and other stacks' outputs. */
  target(value: unknown, hops = 0): OutputResource | undefined {
    const inner = soleExpression(value);
    const step = inner === undefined || hops > MOST_HOPS ? undefined : this.step(inner);
    return step?.from ?? step?.within.target(step.value, hops + 1);
  }

  private resolve(expression: string, hops: number): unknown {
    if (expression.startsWith('var.')) return this.variable(expression.slice('var.'.length));
    // Offline, the developer's name stands in for the one that they sign in with.
    if (expression === LOGIN_EXPRESSION)
      return this.known.get(expression) ?? this.#stack.notes.developer;
    const step = this.step(expression);
    return this.known.get(expression) ?? step?.within.evaluate(step.value, hops);
  }

  /** Follows a reference to what is written for it. */
  private step(
    expression: string,
  ): { from?: OutputResource; within: Expressions; value: unknown } | undefined {
    const [, address, tail = ''] = REFERENCE.exec(expression) ?? [];
    if (address === undefined) return undefined;
    const [, local] = /^local\.(.+)/.exec(address) ?? [];
    if (local !== undefined) {
      return tail ? undefined : { within: this, value: objectAt(this.#stack.json.locals)[local] };
    }
    const output = siblingOutput(this.#stack, expression);
    if (output) {
      const { value } = objectAt(output.stack.json.output, output.name);
      return { within: new Expressions(output.stack, new Map(), this.readsVariables), value };
    }
    const from = this.#stack.resourceAt(address);
    return from && { from, within: this, value: attributeOf(from, tail.slice(1)) };
  }

  private variable(name: string): unknown {
    if (!this.readsVariables) return undefined;
    return process.env[`TF_VAR_${name}`] ?? objectAt(this.#stack.json.variable, name).default;
  }
}

function textOf(value: unknown): string {
  return typeof value === 'string' ? value : JSON.stringify(value);
}

function attributeOf({ type, values }: OutputResource, name: string): unknown {
  if (Object.hasOwn(values, name)) return values[name];
  const key = [`${type}.${name}`, name].find((it) => Object.hasOwn(DERIVED, it));
  const pattern = key && DERIVED[key];
  const parts = [...(pattern ?? '').matchAll(/<(\w+)>/g)].map(([, part = '']) => values[part]);
  if (!pattern || !parts.every((part) => typeof part === 'string')) return undefined;
  return pattern.replace(/<(\w+)>/g, (_whole, part: string) => String(values[part]));
}
