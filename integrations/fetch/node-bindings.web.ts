export const trackBindings = (): undefined => undefined;
