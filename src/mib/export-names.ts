import { capitalized, isDescriptor, MAX_NAME_LENGTH, toDescriptor } from '../../protocol/smi/write-clauses.js';
import { isUsualName } from '../../protocol/smi/write-module.js';

/** Gives each thing in a module a name that SMIv2 allows and nothing else has. Types count by their small letter. */
export class ModuleNames {
  private readonly taken = new Set<string>();

  constructor(
    /** What the names that we make up begin with. */
    readonly prefix: string,
    readonly warn: (message: string) => void,
  ) {}

  /** For an import. False if the module has that name already. */
  reserve(name: string): boolean {
    return !this.taken.has(name) && Boolean(this.taken.add(name));
  }

  /** The author's name if it will do. `owner` goes in front of one that is taken. */
  keep(name: string, owner = this.prefix): string {
    const legal = isDescriptor(name) ? name : toDescriptor(name);
    const given = this.make(this.isFree(legal) ? legal : owner + capitalized(legal));
    const cause = legal === name ? 'the name is taken' : 'a name there is a small letter, then letters and digits';
    if (given !== name) this.warn(`${name} is called ${given} in the MIB: ${cause}`);
    return given;
  }

  make(wish: string): string {
    let name = wish.slice(0, MAX_NAME_LENGTH);
    for (let count = 2; !this.isFree(name); count++) name = wish.slice(0, MAX_NAME_LENGTH - `${count}`.length) + count;
    this.taken.add(name);
    return name;
  }

  private isFree(name: string): boolean {
    return !this.taken.has(name) && !isUsualName(name);
  }
}
