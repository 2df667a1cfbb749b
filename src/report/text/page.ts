export interface TextStyle {
  colour: boolean;
  /** In columns. */
  width: number;
}
