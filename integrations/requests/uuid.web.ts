export const newUuid = (): string => crypto.randomUUID();
