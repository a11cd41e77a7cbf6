// What each poller is told: PORT VERSION ROUNDS HOST...
const [port, givenVersion, rounds, ...hosts] = process.argv.slice(2);

export const version = givenVersion;
export const SCALARS = ['1.3.6.1.2.1.1.1.0', '1.3.6.1.2.1.1.3.0', '1.3.6.1.2.1.1.5.0'];
export const TABLE = '1.3.6.1.2.1.1.9';

/** Prints the number of values, and the processor time that the whole process has used by the end of each round. */
export async function pollAll(open, poll) {
  const agents = hosts.map((host) => open(host, Number(port)));
  const ms = [];
  let values = 0;
  for (let round = 0; round < Number(rounds); round++) {
    for (const count of await Promise.all(agents.map(poll))) values += count;
    const { user, system } = process.cpuUsage();
    ms.push(Math.round((user + system) / 1000));
  }
  console.log(JSON.stringify({ values, ms }));
  process.exit(0);
}
