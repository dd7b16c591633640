// What the scripts use of Node.js, so that they can be checked without its packages.
declare const require: { (name: any): any; resolve(name: string): string };
declare const process: { argv: string[]; stdin: unknown };
declare const __dirname: string;
declare module '*';
