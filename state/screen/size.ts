export interface Size {
  cols: number;
  rows: number;
}
