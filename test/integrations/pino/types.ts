// This file is compiled by a test, and never run.

import type { LoggerService } from '@nestjs/common';
import Fastify from 'fastify';
import pino from 'pino';
import pinoHttp from 'pino-http';
import winston from 'winston';
import { nestLogger } from '../../../integrations/nest/index.js';
import { asPino, pinoDestination } from '../../../integrations/pino/index.js';
import { winstonTransport } from '../../../integrations/winston/index.js';
import { getLogger } from '../../../src/index.js';

interface User {
  id: number;
}

const face = asPino(getLogger(), {
  serializers: { user: (user: User) => user.id, err: pino.stdSerializers.err },
  mixin: (_fields, level, logger) => ({ label: logger.levels.labels[level] }),
  hooks: {
    logMethod(args, method) {
      method.apply(this, args);
    },
  },
});
const custom = asPino(getLogger(), { customLevels: { notice: 35 } });
custom.child({}, { customLevels: { audit: 45 } }).notice('a child keeps the levels');
// @ts-expect-error -- it has no such level
face.notice('m');

export const loggers: pino.Logger[] = [face, face.child({ id: 1 } as User)];
export const withLevels: pino.Logger<'notice'> = custom;
export const service: LoggerService = nestLogger();

Fastify({ loggerInstance: face }).get('/', { logLevel: 'debug' }, async ({ log }) => log.info({ id: 1 }, 'found'));
pinoHttp({ logger: face });
pino(pinoDestination());
pino({}, pino.multistream([{ stream: pinoDestination() }]));
winston.createLogger({ transports: [winstonTransport()] }).add(winstonTransport());
