/** What `cdktf destroy`, or a change that replaces a resource, does to the data in it. */
export enum RemovalPolicy {
  /** Terraform refuses, also after the construct is removed. To let go of it, see `Retention`. */
  RETAIN = 'retain',
  /** The data is deleted. */
  DESTROY = 'destroy',
}
