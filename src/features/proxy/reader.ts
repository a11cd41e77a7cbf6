import { compareOids, type Oid } from '../../../protocol/oid.js';
import { ErrorStatus } from '../../../protocol/snmp/error-status.js';
import { toValid } from '../../../protocol/snmp/odd-value.js';
import type { Pdu } from '../../../protocol/snmp/pdu.js';
import {
  END_OF_MIB_VIEW,
  isException,
  NO_SUCH_INSTANCE,
  Type,
  type Value,
  type Varbind,
} from '../../../protocol/value.js';
import { SnmpError } from '../../client/error.js';
import type { Session } from '../../client/session.js';
import { RequestError } from '../../shared/backend.js';

/** The most that one GetBulk asks for. */
const MAX_BULK_VALUES = 512;
/** How many values in a row one search steps over, and how many of them it asks for at a time. */
const MAX_SKIPPED = 10_000;
const SKIP_STRIDE = 25;

/** A name, and where it stands among those that the caller was given, for the error that it may cause. */
export interface Question {
  readonly name: Oid;
  readonly position: number;
}

/** Reads from an agent of any version as if it spoke SNMPv2 and took messages of any size. */
export class Reader {
  constructor(private readonly session: Session) {}

  async get(questions: readonly Question[]): Promise<Varbind[]> {
    const varbinds = await this.oneEach(questions, (names) => this.session.get(names), NO_SUCH_INSTANCE);
    return varbinds.map(({ name, value }) => ({ name, value: toValid(value) ?? NO_SUCH_INSTANCE }));
  }

  /** For each name, from one to `count` of those that follow it. It steps over those that have no valid value. */
  async successors(questions: readonly Question[], count: number): Promise<Varbind[][]> {
    const lists = questions.map((): Varbind[] => []);
    let open = questions.map((question, at) => ({ ...question, at }));
    for (let skipped = 0, stride = count; open.length > 0; skipped += stride, stride = SKIP_STRIDE) {
      if (skipped > MAX_SKIPPED + count) throw new RequestError(ErrorStatus.genErr, open[0]!.position);
      const answers = await this.anySuccessors(open, stride);
      open = open.flatMap((question, i) => {
        if ((lists[question.at] = onlyValid(answers[i]!).slice(0, count)).length > 0) return [];
        const { name } = answers[i]!.at(-1)!;
        if (compareOids(name, question.name) <= 0) throw new RequestError(ErrorStatus.genErr, question.position);
        return [{ ...question, name }];
      });
    }
    return lists;
  }

  private async anySuccessors(questions: readonly Question[], count: number): Promise<Varbind[][]> {
    const maxRepetitions = Math.min(count, Math.floor(MAX_BULK_VALUES / questions.length));
    if (maxRepetitions <= 1 || this.session.isV1 || questions.length === 0) {
      const varbinds = await this.oneEach(questions, (names) => this.session.getNext(names), END_OF_MIB_VIEW);
      return varbinds.map((varbind) => [varbind]);
    }
    const { errorStatus, varbinds } = await this.session.getBulk(namesOf(questions), {
      nonRepeaters: 0,
      maxRepetitions,
    });
    // The error may concern a value that lies beyond what is wanted, so GetNext has the last word.
    if (errorStatus !== ErrorStatus.noError || varbinds.length < questions.length) {
      return this.anySuccessors(questions, errorStatus === ErrorStatus.tooBig ? maxRepetitions >> 1 : 1);
    }
    const lists = questions.map((): Varbind[] => []);
    varbinds.forEach((varbind, i) => lists[i % lists.length]!.push(varbind));
    return lists;
  }

  /** `absent` stands for SNMPv1's noSuchName, which fails a whole request for one name. */
  private async oneEach(
    questions: readonly Question[],
    ask: (names: Oid[]) => Promise<Pdu>,
    absent: Value,
  ): Promise<Varbind[]> {
    if (questions.length === 0) return [];
    const { errorStatus, errorIndex, varbinds } = await ask(namesOf(questions));
    const culprit = questions[errorIndex - 1] ?? (questions.length === 1 ? questions[0] : undefined);
    if (errorStatus === ErrorStatus.noSuchName && culprit) {
      const at = questions.indexOf(culprit);
      const others = await this.oneEach(questions.toSpliced(at, 1), ask, absent);
      return others.toSpliced(at, 0, { name: culprit.name, value: absent });
    }
    if (errorStatus === ErrorStatus.tooBig && questions.length > 1) {
      const half = questions.length >> 1;
      const first = await this.oneEach(questions.slice(0, half), ask, absent);
      return [...first, ...(await this.oneEach(questions.slice(half), ask, absent))];
    }
    if (errorStatus === ErrorStatus.authorizationError) {
      throw new SnmpError('authorizationError', `${this.session.label} does not grant this access`);
    }
    if (errorStatus !== ErrorStatus.noError)
      throw new RequestError(ErrorStatus.genErr, (culprit ?? questions[0]!).position);
    if (varbinds.length === questions.length) return [...varbinds];
    throw new SnmpError('badResponse', `${this.session.label} answered with the wrong number of values`);
  }
}

/** An endOfMibView that values follow is not the end. */
function onlyValid(varbinds: readonly Varbind[]): Varbind[] {
  return varbinds.flatMap(({ name, value: given }, at) => {
    const value = toValid(given);
    const isEnd = given.type === Type.EndOfMibView && at === varbinds.length - 1;
    return value && (isEnd || !isException(value)) ? [{ name, value }] : [];
  });
}

function namesOf(questions: readonly Question[]): Oid[] {
  return questions.map(({ name }) => name);
}
