/** Set for claude, and so inherited by all that it starts. It holds the session's id. */
export const SESSION_VARIABLE = 'WOGI_SESSION';
