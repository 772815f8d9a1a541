import { loadYoga } from 'yoga-layout/load';

/** In the bundle this stands for `yoga-layout`, which Ink uses only when it draws. It is filled once `ready` is. */
const yoga = {};
export default yoga;

export const ready: Promise<unknown> = loadYoga().then((loaded) => Object.assign(yoga, loaded));
