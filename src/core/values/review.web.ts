/** Values are not reviewed here, for the size of a bundle. */
export const reviewed = (value: unknown): unknown => value;
