// Whether the caller may manage each secret scope that this deploy touches.
import { checkEach, notInState, ok, problem, type Finding } from '../finding';
import type { Subject } from '../subject';
import { shellWord } from '../../terminal/shell';

export function checkScopes(subject: Subject): Promise<Finding[]> {
  const scopes = subject.made('secret_scope');
  const made = subject.texts(scopes, 'name');
  const scopesOf = (type: string): string[] =>
    subject.made(type).flatMap((it) => {
      const scope = it.target('scope');
      return subject.text(it, 'scope') ?? (scope && subject.text(scope, 'name')) ?? [];
    });
  // Even a plan that changes nothing reads each ACL, which takes MANAGE.
  const managed = [...made, ...scopesOf('secret_acl')];
  return checkEach('secret scope', [...managed, ...scopesOf('secret')], async (scope) => {
    const level = managed.includes(scope) ? 'MANAGE' : 'WRITE';
    const found = await subject.find(
      level === 'MANAGE' ? '2.0/secrets/acls/list' : '2.0/secrets/list',
      { scope },
    );
    const [name, caller] = [shellWord(scope), shellWord(subject.caller.name)];
    const resource = scopes.find((it) => subject.text(it, 'name') === scope);
    if (found !== 'missing' && resource && (await subject.recorded.lacks(resource, scope)))
      return notInState(`the secret scope ${scope}`);
    if (found === 'denied') {
      return problem(
        `You lack ${level} on the secret scope ${scope}`,
        `Ask one of its managers to run:\n  databricks secrets put-acl ${name} ${caller} ${level}`,
      );
    }
    if (found !== 'missing')
      return level === 'MANAGE' ? ok(`You can manage the secret scope ${scope}`) : undefined;
    if (made.includes(scope)) return undefined;
    return problem(
      `There is no secret scope ${scope}`,
      `Correct the name, or make it:\n  databricks secrets create-scope ${name}`,
    );
  });
}
