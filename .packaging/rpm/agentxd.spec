# The files come staged, and nothing may strip Node or rewrite a script.
%global __os_install_post %{nil}
%global debug_package %{nil}
%global _build_id_links none
%global __requires_exclude_from ^/usr/lib/agentxd/(dist|node_modules)/
%global __provides_exclude_from ^/usr/lib/agentxd/
%global use_source_date_epoch_as_buildtime 1
%global clamp_mtime_to_source_date_epoch 1
%global _buildhost localhost
%global units agentxd.socket agentxd.service

Name: agentxd
Version: @VERSION@
Release: @RELEASE@
Summary: SNMP master agent with AgentX, scripts and TypeScript plugins
License: LicenseRef-agentxd AND MIT AND ISC
Group: System/Monitoring
Packager: @MAINTAINER@
Provides: bundled(nodejs) = @NODE@
Requires: systemd >= 239
Requires(post): systemd coreutils
Requires(preun): systemd coreutils
Recommends: iproute

%description
agentxd answers SNMP v1, v2c and v3 in place of Net-SNMP's snmpd, and reads
the same configuration. A slow script or subagent delays nothing else.

It carries its own Node @NODE@.

%install
mkdir -p %{buildroot}
cp -al %{_topdir}/root/. %{buildroot}

%post
systemd-sysusers agentxd.conf || :
if [ "$1" = 1 ]; then /usr/share/agentxd/first-install || :; fi
if [ -d /run/systemd/system ]; then systemctl daemon-reload || :; fi

%preun
if [ "$1" = 0 ]; then
  if [ -d /run/systemd/system ]; then systemctl stop %{units} 'agentxd-plugin@*.service' || :; fi
  systemctl --quiet disable %{units} agentxd-plugin@.service || :
  agentxd-allow-sudo --undo >/dev/null || :
  # There is no purge, so the state stays, and a configuration that was edited.
  if [ "$(cat /etc/agentxd/agentxd.conf 2>/dev/null)" = "$(cat /usr/share/agentxd/agentxd.conf)" ]; then
    unlink /etc/agentxd/agentxd.conf
    rmdir --ignore-fail-on-non-empty /etc/agentxd || :
  fi
fi

%postun
if [ -d /run/systemd/system ]; then
  systemctl daemon-reload || :
  if [ "$1" != 0 ]; then systemctl try-restart agentxd.service 'agentxd-plugin@*.service' || :; fi
fi

%files
/usr/bin/*
/usr/lib/agentxd
/usr/lib/systemd/system/*
/usr/lib/sysusers.d/agentxd.conf
/usr/share/agentxd
/usr/share/bash-completion
/usr/share/fish
/usr/share/zsh
%doc /usr/share/doc/agentxd
%doc /usr/share/man/man8/*
%license /usr/share/licenses/agentxd

%changelog
* @DATE@ @MAINTAINER@ - @VERSION@-@RELEASE@
- Built from the project's sources, with Node @NODE@.
