import { CommandError } from '../../../src-shared/contract/command-error.ts';
import { localOnlyFields, type DownloadRequest } from '../../../src-shared/contract/request.ts';

/** For a remote caller's request. `at` is the request's path in the command's argument, such as `requests.0`. */
export function refuseLocalOnlyFields(request: DownloadRequest, at: string): void {
  const field = localOnlyFields.find((name) => request[name] !== undefined);
  if (field) throw new CommandError('not-allowed', `A remote caller cannot set ${field}`, `${at}.${field}`);
}
