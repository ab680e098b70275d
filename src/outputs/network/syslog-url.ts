export const SYSLOG_PROTOCOLS = ['syslog:', 'syslog+udp:', 'syslog+tcp:', 'syslog+tls:'];
export const SYSLOG_OPTIONS = ['facility', 'appName', 'hostname', 'maxLength', 'bom', 'timeout'];
