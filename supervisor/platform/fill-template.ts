/** Fills the `{{slots}}` of a prompt. */
export const fill = (template: string, values: Record<string, string>): string =>
  template.replace(/\{\{(\w+)\}\}/g, (slot, name) => values[name] ?? slot).trim();
