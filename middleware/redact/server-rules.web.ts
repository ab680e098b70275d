// A bundle has no room for the rules that only matter on servers.
export const SERVER_SHAPES = [];
export const SERVER_PLACES = [];
export const SERVER_VALUES = [];
export const SERVER_SENTENCES = [];
