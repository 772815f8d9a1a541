import type { UserConfig } from '../../state/config/user-config.js';
import { userKeys } from '../../state/config/user-config.js';
import { anyCase } from '../../state/files/lenient.js';
import { gateModes } from '../catalogue.js';

export const userConfig = anyCase(userKeys.extend({ gates: gateModes }));

export const defaultUserConfig = (): UserConfig => userConfig.parse({});
