import { TerraformStack, TerraformVariable, Token } from 'cdktf';
import type { IConstruct } from 'constructs';
import { ValidationError } from '../core/errors';
import { resolveIn } from '../core/resolve';

const FIX =
  "Pass a sensitive variable, such as new TerraformVariable(stack, 'token', { sensitive: true }).stringValue, and set it through TF_VAR_token.";

/** What is wrong with a secret's expression. No message may quote the expression. */
function problemWith(expression: string, stack: TerraformStack): string | undefined {
  if (expression.includes('data.terraform_remote_state.')) {
    return "the value comes from another stack, which would put it in both states and in this stack's plan. Make the secret in the stack that has its value.";
  }
  const code = [...expression.matchAll(/\$\{(.*?)\}/gs)].map(([, inner]) => inner).join(' ');
  const references: string[] =
    code.replace(/"(?:\\.|[^"\\$])*"/g, '').match(/[a-z_]\w*\.[\w-]+/g) ?? [];
  // A local's value is written to cdk.tf.json like any literal.
  if (references.every((reference) => reference.startsWith('local.')))
    return `the value is made of literals alone. ${FIX}`;
  if (!references.some((reference) => reference.startsWith('var.'))) return undefined;
  const exposed = stack.node
    .findAll()
    .filter((construct) => construct instanceof TerraformVariable)
    .filter((variable) => references.includes(`var.${variable.friendlyUniqueId}`))
    .find((variable) => !variable.sensitive || variable.default !== undefined);
  return (
    exposed &&
    `the variable ${exposed.friendlyUniqueId} must be sensitive and have no default, or its value would be shown or written. ${FIX}`
  );
}

/** Returns `value` if it can be a secret without reaching `cdk.tf.json` or another stack. */
export function checkSecretValue(scope: IConstruct, prop: string, value: string): string {
  if (!Token.isUnresolved(value)) {
    throw new ValidationError(
      scope,
      prop,
      `a literal secret would be written to cdk.tf.json. ${FIX}`,
    );
  }
  scope.node.addValidation({
    validate: () => {
      const problem = problemWith(String(resolveIn(scope, value)), TerraformStack.of(scope));
      return problem ? [`${prop}: ${problem}`] : [];
    },
  });
  return value;
}
