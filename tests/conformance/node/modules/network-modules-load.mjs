// Packages load these, take them apart and subclass them without making a request.
import { Agent, METHODS, STATUS_CODES, Server, request } from 'node:http';
import https from 'node:https';
import { constants } from 'node:http2';
import { TLSSocket } from 'node:tls';
import { execFile, spawn } from 'node:child_process';
import * as v8 from 'node:v8';
import { promisify } from 'node:util';

class Mine extends Server {}
class Pooled extends Agent {}
console.log(typeof Mine, typeof request, typeof spawn, typeof promisify(execFile), typeof v8.Serializer);
console.log(STATUS_CODES[404], METHODS.length, constants.HTTP2_HEADER_PATH, {} instanceof TLSSocket);
const agent = new https.Agent({ keepAlive: true });
console.log(agent instanceof Agent, agent.protocol, agent.keepAlive, new Pooled().defaultPort);
agent.destroy();

// == outcome (exit 0)
// function function function function function
// Not Found 35 :path false
// true https: true 80
