mod mangled;
mod operations;
mod schemas;
mod swagger;
