/** What systemd tells the daemon alone. A child that saw these could speak for it. */
const DAEMON_ONLY = /^(NOTIFY_SOCKET|LISTEN_(PID|FDS|FDNAMES)|WATCHDOG_(PID|USEC)|JOURNAL_STREAM)$/;

/** The environment for plugins and scripts. */
export function childEnvironment(): NodeJS.ProcessEnv {
  return Object.fromEntries(Object.entries(process.env).filter(([name]) => !DAEMON_ONLY.test(name)));
}
