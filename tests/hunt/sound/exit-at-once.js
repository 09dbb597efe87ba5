// V8 is shut down while the script is still on the stack.
console.log('leaving');
process.exit(0);
