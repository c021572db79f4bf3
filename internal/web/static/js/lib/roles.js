/**
 * Each role may do all that those before it may.
 * @type {import("./types.js").Role[]}
 */
export const roles = ["viewer", "operator", "supervisor", "admin"];
