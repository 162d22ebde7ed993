import { NO_PULL_REQUEST, standard, standardUrl, type Host } from './host';
import { Api } from './http';

interface Note {
  readonly id: number;
  readonly body: string;
  readonly system?: boolean;
  readonly author?: { readonly id: number };
}

export const gitlab: Host = {
  name: 'GitLab',
  limit: 1_000_000,
  advice:
    'Set GITLAB_TOKEN to an access token with the scope "api"; CI_JOB_TOKEN cannot comment. A pipeline in a fork does not get your variables.',
  isRunning: (variables) => variables.GITLAB_CI === 'true',
  commit: (variables) => variables.CI_MERGE_REQUEST_SOURCE_BRANCH_SHA || variables.CI_COMMIT_SHA,

  pullRequest(variables, clock) {
    const number = variables.CI_MERGE_REQUEST_IID;
    if (!number) return NO_PULL_REQUEST;
    const token = variables.GITLAB_TOKEN?.trim();
    if (!token) return 'there is no token';
    const base = standardUrl(variables, 'CI_API_V4_URL');
    // In a fork's pipeline, CI_PROJECT_ID is the fork.
    const project = variables.CI_MERGE_REQUEST_PROJECT_ID || standard(variables, 'CI_PROJECT_ID');
    const notes = `${base}/projects/${encodeURIComponent(project)}/merge_requests/${number}/notes`;
    const api = new Api(base, { 'private-token': token }, clock);
    return {
      async ownComments() {
        const self = await api.get<{ id: number }>(`${base}/user`);
        const all = await api.list<Note>(`${notes}?per_page=100&order_by=created_at&sort=asc`);
        return all
          .filter(({ system, author }) => !system && author?.id === self.id)
          .map(({ id, body }) => ({ body, url: `${notes}/${id}` }));
      },
      add: (body) => api.request('POST', notes, { body }),
      update: (url, body) => api.request('PUT', url, { body }),
    };
  },
};
