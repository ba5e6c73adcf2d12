declare const CM: typeof import("./codemirror.mjs");
