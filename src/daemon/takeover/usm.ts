import type { FormerEngine } from '../../master/engine/usm/first-state.js';
import { usmSection } from '../settings/usm.js';
import type { SnmpdFile } from './snmpd-file.js';

export function usmLinesOf(file: SnmpdFile): FormerEngine {
  const skip = file.skip.bind(file);
  const section = usmSection({ warn: () => {}, error: skip, fatal: skip });
  file.take(section.directives);
  return { ...section.finish(), file: file.path };
}
