import { TerraformStack } from 'cdktf';
import type { IConstruct } from 'constructs';
import { checkRange } from '../core/validate';

interface TerraformOverrides {
  readonly required_version?: string;
  readonly required_providers?: Readonly<Record<string, { readonly version?: string }>>;
}

/** What `addOverride` has put in the stack's `terraform` block so far. */
export function terraformOverrides(stack: TerraformStack): TerraformOverrides {
  return (
    (stack as unknown as { rawOverrides: { terraform?: TerraformOverrides } }).rawOverrides
      .terraform ?? {}
  );
}

/** Checks a write-only secret, and asks for a Terraform that has those, unless the stack names a version. */
export function allowWriteOnly(store: IConstruct, prop: string, version: number): void {
  checkRange(store, `${prop}.writeOnlyVersion`, version, 1);
  const stack = TerraformStack.of(store);
  if (terraformOverrides(stack).required_version === undefined) {
    stack.addOverride('terraform.required_version', '>= 1.11.0');
  }
}
