import { loadYoga } from 'yoga-layout/load';

/** The bundle uses this in place of `yoga-layout`, which Ink needs only when it draws. It is empty until `ready` resolves. */
const yoga = {};
export default yoga;

export const ready: Promise<unknown> = loadYoga().then((loaded) => Object.assign(yoga, loaded));
