// Which addresses are this machine or its network. The ranges are those of the core's endpoint/address.rs.
import { BlockList, isIP } from "node:net";
import { bareHost } from "../node/proxy-settings.js";

function rangesOf(ranges: string): (address: string) => boolean {
  const list = new BlockList();
  const familyOf = (address: string) => (isIP(address) === 6 ? "ipv6" : "ipv4");
  for (const range of ranges.split(/\s+/)) {
    const [network, bits] = range.split("/") as [string, string];
    list.addSubnet(network, Number(bits), familyOf(network));
  }
  return (address) => isIP(address) !== 0 && list.check(address, familyOf(address));
}

const isLoopback = rangesOf("127.0.0.0/8 ::1/128");
const isPrivateV4 = rangesOf(`0.0.0.0/8 10.0.0.0/8 100.64.0.0/10 127.0.0.0/8 169.254.0.0/16 172.16.0.0/12
  192.0.0.0/24 192.168.0.0/16 198.18.0.0/15 224.0.0.0/3`);
const isGlobalV6 = rangesOf("2000::/3");
const wrapsV4 = rangesOf("2001::/32 2002::/16");

/** Where clouds keep a machine's own credentials: the link-local ranges, and the addresses of AWS and Alibaba. */
export const isMetadataAddress = rangesOf("169.254.0.0/16 fe80::/10 fd00:ec2::/32 100.100.100.200/32");

export const isPrivateAddress = (address: string) =>
  isIP(address) === 4 ? isPrivateV4(address) : !isGlobalV6(address) || wrapsV4(address);

export const isLoopbackHost = (host: string) => bareHost(host) === "localhost" || isLoopback(bareHost(host));

export const isHttp = (url: string) => /^https?:\/\//i.test(url) && URL.canParse(url);

const PRIVATE_NAME = /^[^.]*$|\.(localhost|localdomain|local|internal|intranet|lan|home|corp|arpa)$/;

/** Whether a host shows by its spelling that it is private, so that whoever wrote it knew. */
export function looksPrivate(host: string): boolean {
  const bare = bareHost(host);
  return isIP(bare) ? isPrivateAddress(bare) : PRIVATE_NAME.test(bare);
}
