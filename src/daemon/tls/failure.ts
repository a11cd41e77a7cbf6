import { errorCode, errorMessage } from '../../util/errors.js';

/** An error on its way between threads. Posted as it is, it would lose its code. */
export interface Failure {
  readonly message: string;
  readonly code: string | undefined;
}

export const failureOf = (error: unknown): Failure => ({ message: errorMessage(error), code: errorCode(error) });

export const errorOf = ({ message, code }: Failure): Error => Object.assign(new Error(message), { code });
