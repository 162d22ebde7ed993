export { filesUnder, globPattern, namesIn } from '../system/walk';
